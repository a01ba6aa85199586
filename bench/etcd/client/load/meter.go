package load

import (
	"math"
	"sort"
	"sync"
	"time"
)

// Figures are those of `onetrip-bench load --json`.
type Figures struct {
	OpsPerSecond   float64 `json:"ops_per_second"`
	P50            *int64  `json:"p50_us"`
	P99            *int64  `json:"p99_us"`
	LongestGap     float64 `json:"longest_gap_ms"`
	Errors         int64   `json:"errors"`
	OutcomeUnknown int64   `json:"outcome_unknown"`
	Reads          int64   `json:"reads"`
	Writes         int64   `json:"writes"`
	Missed         int64   `json:"missed"`
}

// A meter counts as bench/load_meter.hpp does: the operations that end after the start.
type meter struct {
	mutex       sync.Mutex
	start, end  time.Time
	lastSuccess time.Time
	longestGap  time.Duration
	// How often each latency occurred, in whole microseconds.
	latencies map[int64]int64
	counts    Figures
	lastError error
}

func newMeter(start, end time.Time) *meter {
	return &meter{start: start, end: end, lastSuccess: start, latencies: map[int64]int64{}}
}

func (m *meter) note(isRead bool, due time.Time, err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	now := time.Now()
	if now.Before(m.start) {
		return
	}
	if err != nil {
		m.lastError = err
		m.counts.Errors++
		if !isRead {
			m.counts.OutcomeUnknown++
		}
		return
	}
	if isRead {
		m.counts.Reads++
	} else {
		m.counts.Writes++
	}
	m.latencies[now.Sub(due).Round(time.Microsecond).Microseconds()]++
	m.advanceTo(now)
}

func (m *meter) advanceTo(now time.Time) {
	if gap := now.Sub(m.lastSuccess); gap > m.longestGap {
		m.longestGap = gap
	}
	m.lastSuccess = now
}

func (m *meter) percentile(percent int64) *int64 {
	sorted := make([]int64, 0, len(m.latencies))
	for latency := range m.latencies {
		sorted = append(sorted, latency)
	}
	sort.Slice(sorted, func(i, j int) bool { return sorted[i] < sorted[j] })
	var soFar int64
	for index, latency := range sorted {
		if soFar += m.latencies[latency]; 100*soFar >= percent*(m.counts.Reads+m.counts.Writes) {
			return &sorted[index]
		}
	}
	return nil
}

func (m *meter) finish() Figures {
	if m.lastSuccess.Before(m.end) {
		m.advanceTo(m.end)
	}
	figures := m.counts
	elapsed := m.lastSuccess.Sub(m.start)
	figures.OpsPerSecond = math.Round(float64(figures.Reads+figures.Writes) / elapsed.Seconds())
	figures.P50, figures.P99 = m.percentile(50), m.percentile(99)
	figures.LongestGap = math.Round(m.longestGap.Seconds()*1e5) / 100
	return figures
}
