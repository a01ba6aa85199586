package load

import (
	"errors"
	"flag"
	"time"
)

// Settings mean what they do in bench/load_settings.hpp. There are no lifetimes.
type Settings struct {
	Clients       int
	ReadShare     float64
	CasShare      float64
	ExchangeShare float64
	Add           bool
	Disjoint      bool
	Spread        bool
	Keys          int
	ValueBytes    int
	Rate          int
	Fill          bool
	WarmUp        time.Duration
	Duration      time.Duration
	Timeout       time.Duration
}

// settingsFromFlags returns the settings that flag.Parse will fill.
func settingsFromFlags() *Settings {
	s := &Settings{}
	flag.IntVar(&s.Clients, "clients", 16, "Operations in flight")
	flag.Float64Var(&s.ReadShare, "reads", 0.95, "The share of reads")
	flag.Float64Var(&s.CasShare, "cas", 0, "Of the rest, the share of compare-and-sets")
	flag.Float64Var(&s.ExchangeShare, "exchanges", 0, "Of the rest, the share of exchanges")
	flag.BoolVar(&s.Add, "add", false, "Count: all but the reads add 1")
	flag.BoolVar(&s.Disjoint, "disjoint", false, "Give each client its own names")
	flag.BoolVar(&s.Spread, "spread", false, "Share the clients among the nodes, with no failing over")
	flag.IntVar(&s.Keys, "keys", 1000, "Fresh names to use")
	flag.IntVar(&s.ValueBytes, "value-bytes", 64, "The size of a value")
	flag.IntVar(&s.Rate, "rate", 0, "Operations a second, each timed from when it was due")
	flag.BoolVar(&s.Fill, "fill", false, "Write each name once beforehand")
	flag.DurationVar(&s.WarmUp, "warm-up", 0, "Run this long before measuring")
	flag.DurationVar(&s.Duration, "duration", 5*time.Second, "For how long")
	flag.DurationVar(&s.Timeout, "timeout", patientTimeout, "Give an operation up after this long")
	return s
}

// Check names the first flag that is out of range.
func (s Settings) Check() error {
	switch {
	case s.Clients < 1 || s.Keys < 1:
		return errors.New("--clients and --keys must be at least 1")
	case !(s.ReadShare >= 0 && s.ReadShare <= 1):
		return errors.New("--reads must be a share from 0 to 1")
	case !(s.CasShare >= 0 && s.ExchangeShare >= 0 && s.CasShare+s.ExchangeShare <= 1+1e-9):
		return errors.New("--cas and --exchanges must be shares, and together at most 1")
	case s.Add && (s.CasShare+s.ExchangeShare > 0 || s.Fill):
		return errors.New("--add does not go with --cas, --exchanges or --fill")
	case s.Disjoint && s.Keys < s.Clients:
		return errors.New("--disjoint needs at least as many --keys as --clients")
	case s.ValueBytes < 0 || s.Rate < 0 || s.WarmUp < 0:
		return errors.New("--value-bytes, --rate and --warm-up must not be negative")
	case s.Duration <= 0 || s.Timeout <= 0:
		return errors.New("--duration and --timeout must be above zero")
	}
	return nil
}
