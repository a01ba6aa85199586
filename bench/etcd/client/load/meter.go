package load

import (
	"math"
	"sort"
	"sync"
	"time"
)

// Figures are those of `onetrip-bench load --json`.
type Figures struct {
	OpsPerSecond    float64   `json:"ops_per_second"`
	P50             *int64    `json:"p50_us"`
	P99             *int64    `json:"p99_us"`
	LongestGap      float64   `json:"longest_gap_ms"`
	Errors          int64     `json:"errors"`
	OutcomeUnknown  int64     `json:"outcome_unknown"`
	Reads           int64     `json:"reads"`
	Writes          int64     `json:"writes"`
	Missed          int64     `json:"missed"`
	Updates         int64     `json:"updates"`
	FalseConditions int64     `json:"false_conditions"`
	FewestOfClient  int64     `json:"fewest_of_client"`
	NodeGaps        []float64 `json:"node_gaps_ms,omitempty"`
}

// Successes are all operations that were answered.
func (f Figures) Successes() int64 {
	return f.Reads + f.Writes + f.Updates + f.FalseConditions
}

type gapMeter struct {
	lastSuccess time.Time
	longest     time.Duration
}

func (g *gapMeter) advanceTo(now time.Time) {
	if gap := now.Sub(g.lastSuccess); gap > g.longest {
		g.longest = gap
	}
	g.lastSuccess = now
}

// finish returns the longest gap in milliseconds.
func (g *gapMeter) finish(end time.Time) float64 {
	if g.lastSuccess.Before(end) {
		g.advanceTo(end)
	}
	return math.Round(g.longest.Seconds()*1e5) / 100
}

// A meter counts as bench/load_meter.hpp does: the operations that end after the start.
type meter struct {
	mutex             sync.Mutex
	start, end        time.Time
	gaps              gapMeter
	gapsByNode        []gapMeter
	successesByClient []int64
	// How often each latency occurred, in whole microseconds.
	latencies map[int64]int64
	counts    Figures
	lastError error
}

// The clients take the nodes in turn. With no nodes, they keep to none.
func newMeter(start, end time.Time, clients, nodes int) *meter {
	m := &meter{start: start, end: end, gaps: gapMeter{lastSuccess: start}, latencies: map[int64]int64{}}
	m.successesByClient = make([]int64, clients)
	for node := 0; node < nodes; node++ {
		m.gapsByNode = append(m.gapsByNode, m.gaps)
	}
	return m
}

func (m *meter) note(client int, what kind, isConditionFalse bool, due time.Time, err error) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	now := time.Now()
	if now.Before(m.start) {
		return
	}
	if err != nil {
		m.lastError = err
		m.counts.Errors++
		if what != read {
			m.counts.OutcomeUnknown++
		}
		return
	}
	switch {
	case what == read:
		m.counts.Reads++
	case what == write:
		m.counts.Writes++
	case isConditionFalse:
		m.counts.FalseConditions++
	default:
		m.counts.Updates++
	}
	m.successesByClient[client]++
	m.latencies[now.Sub(due).Round(time.Microsecond).Microseconds()]++
	m.gaps.advanceTo(now)
	if len(m.gapsByNode) > 0 {
		m.gapsByNode[client%len(m.gapsByNode)].advanceTo(now)
	}
}

func (m *meter) percentile(percent int64) *int64 {
	sorted := make([]int64, 0, len(m.latencies))
	for latency := range m.latencies {
		sorted = append(sorted, latency)
	}
	sort.Slice(sorted, func(i, j int) bool { return sorted[i] < sorted[j] })
	var soFar int64
	for index, latency := range sorted {
		if soFar += m.latencies[latency]; 100*soFar >= percent*m.counts.Successes() {
			return &sorted[index]
		}
	}
	return nil
}

func (m *meter) finish() Figures {
	figures := m.counts
	figures.LongestGap = m.gaps.finish(m.end)
	for node := range m.gapsByNode {
		figures.NodeGaps = append(figures.NodeGaps, m.gapsByNode[node].finish(m.end))
	}
	figures.FewestOfClient = figures.Successes()
	for _, count := range m.successesByClient {
		if count < figures.FewestOfClient {
			figures.FewestOfClient = count
		}
	}
	elapsed := m.gaps.lastSuccess.Sub(m.start)
	figures.OpsPerSecond = math.Round(float64(figures.Successes()) / elapsed.Seconds())
	figures.P50, figures.P99 = m.percentile(50), m.percentile(99)
	return figures
}
