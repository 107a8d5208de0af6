package cputime

import (
	"testing"
	"time"
)

func TestWorkCountsAndSleepDoesNot(t *testing.T) {
	var m Stopwatch
	m.Start()
	time.Sleep(200 * time.Millisecond)
	m.Stop()
	asleep := m.Total()
	if asleep > 100*time.Millisecond {
		t.Errorf("sleeping took %v", asleep)
	}
	for start := time.Now(); m.Total() < asleep+20*time.Millisecond; {
		m.Start()
		for spin := time.Now(); time.Since(spin) < time.Millisecond; {
			continue
		}
		m.Stop()
		if time.Since(start) > time.Minute {
			t.Fatalf("a minute of work counts as %v", m.Total())
		}
	}
}
