// Package load is the load of bench/load_driver.cpp, for any store. Change the two together.
package load

import (
	"fmt"
	"math/rand"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	patientTimeout = 5 * time.Second
	fillClients    = 64
)

type driver struct {
	Settings
	stores      []Store
	prefix      string
	padding     string
	lastWritten atomic.Int64
	// By key, the Version that the next compare-and-set expects.
	lastSeen   sync.Map
	began, end time.Time
	meter      *meter
}

// run fails only if the store does not serve at the start. With Spread, the stores must take the
// nodes in turn.
func run(settings Settings, stores []Store, nodes int) (Figures, error) {
	d := &driver{Settings: settings, stores: stores}
	d.prefix = fmt.Sprintf("load-%x/", time.Now().UnixNano())
	d.padding = strings.Repeat(".", d.ValueBytes)
	if err := d.prepare(); err != nil {
		return Figures{}, err
	}

	d.began = time.Now()
	d.end = d.began.Add(d.WarmUp + d.Duration)
	if !d.Spread {
		nodes = 0
	}
	d.meter = newMeter(d.began.Add(d.WarmUp), d.end, d.Clients, nodes)
	if d.WarmUp > 0 {
		fmt.Fprintln(os.Stderr, "warming up")
		time.AfterFunc(d.WarmUp, func() { fmt.Fprintln(os.Stderr, "measuring") })
	}
	var missed int64
	if d.Rate > 0 {
		missed = d.runAtFixedRate()
	} else {
		d.runAtFullSpeed()
	}
	if d.meter.lastError != nil {
		fmt.Fprintln(os.Stderr, "warning: the last error was", d.meter.lastError)
	}
	figures := d.meter.finish()
	figures.Missed = missed
	return figures, nil
}

// prepare keeps the time to connect out of the figures, and fills the names if asked.
func (d *driver) prepare() error {
	for _, store := range d.stores {
		if _, err := d.perform(store, read, 0, patientTimeout); err != nil {
			return err
		}
	}
	failures := make(chan error, fillClients)
	d.inParallel(fillClients, func(client int, store Store) {
		for key := client; d.Fill && key < d.Keys; key += fillClients {
			if _, err := d.perform(store, write, key, patientTimeout); err != nil {
				failures <- fmt.Errorf("could not fill the names: %w", err)
				return
			}
		}
	})
	close(failures)
	return <-failures
}

func (d *driver) runAtFullSpeed() {
	d.runClients(func() (time.Time, bool) {
		now := time.Now()
		return now, now.Before(d.end)
	})
}

// runAtFixedRate returns how many operations were due and had no free client by the end.
func (d *driver) runAtFixedRate() int64 {
	total := int64(d.end.Sub(d.began).Seconds() * float64(d.Rate))
	dueTimes := make(chan time.Time)
	retired := make(chan struct{})
	var begun atomic.Int64
	go func() {
		defer close(dueTimes)
		for index := int64(0); index < total; index++ {
			due := d.began.Add(time.Duration(float64(index) / float64(d.Rate) * float64(time.Second)))
			sleepUntil(due)
			select {
			case dueTimes <- due:
			case <-retired:
				return
			}
		}
	}()
	d.runClients(func() (time.Time, bool) {
		if !time.Now().Before(d.end) {
			return time.Time{}, false
		}
		due, isDue := <-dueTimes
		if isDue {
			begun.Add(1)
		}
		return due, isDue
	})
	close(retired)
	return total - begun.Load()
}

// Go's own timers wake up to a millisecond late, which would count against the store.
func sleepUntil(due time.Time) {
	for left := time.Until(due); left > 0; left = time.Until(due) {
		pause := syscall.NsecToTimespec(left.Nanoseconds())
		_ = syscall.Nanosleep(&pause, nil) // a signal only ends it early
	}
}

func (d *driver) runClients(nextDue func() (time.Time, bool)) {
	d.inParallel(d.Clients, func(client int, store Store) {
		random := rand.New(rand.NewSource(d.began.UnixNano() + int64(client)))
		for due, isDue := nextDue(); isDue; due, isDue = nextDue() {
			what := d.pickKind(random)
			isConditionFalse, err := d.perform(store, what, d.pickKey(random, client), d.Timeout)
			d.meter.note(client, what, isConditionFalse, due, err)
			if err != nil {
				time.Sleep(time.Millisecond) // to try again at once would only spin
			}
		}
	})
}

func (d *driver) inParallel(clients int, work func(client int, store Store)) {
	var group sync.WaitGroup
	group.Add(clients)
	for client := 0; client < clients; client++ {
		go func(client int) {
			defer group.Done()
			work(client, d.stores[client%len(d.stores)])
		}(client)
	}
	group.Wait()
}
