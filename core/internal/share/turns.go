package share

import (
	"context"
	"runtime"
	"time"
)

// Three ways lead to a round. On the host the workers take turns, as another
// goroutine would wait for a core. A device gets a goroutine for as long as it
// has work. In deterministic mode each step may run one.

// budget holds rounds on the host to their share of the CPU time.
type budget struct {
	notBefore time.Time
	debt      float64 // in deterministic mode, ticks
}

// offerTurn runs or starts rounds if they are due and nobody else is at it.
func (s *scanner) offerTurn() {
	onHost := s.backend.Info().OnHost
	if !onHost {
		// With a worker on every core, the device's goroutine gets none otherwise.
		defer runtime.Gosched()
	}
	if !s.turn.TryLock() {
		return
	}
	if !onHost {
		go s.drive()
		return
	}
	defer s.turn.Unlock()
	if start := time.Now(); !start.Before(s.budget.notBefore) && s.launch() {
		s.collect()
		cores := min(s.shape.Workers, s.hub.cfg.Cores)
		s.budget.notBefore = start.Add(time.Duration(float64(time.Since(start)) / (s.hub.opts.ScanShare * float64(cores))))
	}
}

// drive keeps a device busy, with the next round launched while one runs.
func (s *scanner) drive() {
	defer s.turn.Unlock()
	for {
		switch {
		case !s.hub.over.Load() && !s.backend.Info().OnHost && s.launch():
		case len(s.flights) > 0:
			s.collect()
		default:
			return
		}
	}
}

// step is a period of deterministic mode. The budget is in ticks, by one formula
// for all backends, which follows what the CPU backend takes.
func (s *scanner) step() {
	opts, b := s.hub.opts, &s.budget
	if b.debt = max(b.debt-float64(opts.ScanShare*float64(opts.PeriodTicks*s.shape.Workers)), 0); b.debt > 0 {
		return
	}
	if before, now := s.stats, &s.stats; s.launch() {
		s.collect()
		b.debt = float64((now.ClauseTests-before.ClauseTests)/4 + (now.AggregateTests-before.AggregateTests)/16 +
			2*(now.Changes-before.Changes) + 10*(now.Reports-before.Reports) + 40*(now.PoolAdded-before.PoolAdded))
	}
}

// How long the end of a shift waits for a device before it gives it up.
const (
	patience          = 5 * time.Second
	cancelledPatience = 150 * time.Millisecond
)

// watch gives up a device that, after ctx has ended, holds up the shift with
// one long call.
func (s *scanner) watch(ctx context.Context) {
	ended := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		for {
			before := s.calls.Load()
			select {
			case <-ended:
				return
			case <-time.After(cancelledPatience):
			}
			if before%2 == 1 && s.calls.Load() == before {
				s.backend.Abandon()
				return
			}
		}
	})
	s.unwatch = func() {
		stop()
		close(ended)
	}
}

// end waits for the rounds in flight.
func (s *scanner) end() {
	s.hub.over.Store(true)
	if !s.turn.TryLock() {
		defer time.AfterFunc(patience, s.backend.Abandon).Stop()
		s.turn.Lock()
	}
	defer s.turn.Unlock()
	s.unwatch()
	s.hub.write(s.prover.Log)
}
