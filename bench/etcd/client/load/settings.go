package load

import (
	"errors"
	"flag"
	"time"
)

// Settings mean what they do in bench/load_settings.hpp.
type Settings struct {
	Clients    int
	ReadShare  float64
	Keys       int
	ValueBytes int
	Rate       int
	Fill       bool
	WarmUp     time.Duration
	Duration   time.Duration
	Timeout    time.Duration
}

// Flags returns the settings that flag.Parse will fill.
func Flags() *Settings {
	s := &Settings{}
	flag.IntVar(&s.Clients, "clients", 16, "Operations in flight")
	flag.Float64Var(&s.ReadShare, "reads", 0.95, "The share of reads")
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
	case s.ValueBytes < 0 || s.Rate < 0 || s.WarmUp < 0:
		return errors.New("--value-bytes, --rate and --warm-up must not be negative")
	case s.Duration <= 0 || s.Timeout <= 0:
		return errors.New("--duration and --timeout must be above zero")
	}
	return nil
}
