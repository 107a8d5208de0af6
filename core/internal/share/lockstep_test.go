package share

import (
	"sync"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/proof"
)

const testPeriod = 1000

func newLockstepHub(change func(*Options)) *Hub {
	opts := stageOptions()
	opts.PeriodTicks = testPeriod
	if change != nil {
		change(&opts)
	}
	h := NewHub(Config{
		Options: &opts, Deterministic: true, Device: failover.New(failover.Config{}),
		Host: func() (backend.TriggerBackend, error) { return new(backend.Reference), nil },
	})
	h.AddPort()
	h.AddPort()
	return h
}

// inLockstep runs a deterministic phase of two workers, and returns its span. Step
// does a worker's next stretch, and returns its ticks, or 0 to leave.
func inLockstep(t *testing.T, change func(*Options), step func(p *Port, clock uint64) uint64) (span uint64) {
	h := newLockstepHub(change)
	h.Begin(t.Context(), Phase{Names: make(proof.Names, stageVars+1), Sharing: true})
	var (
		workers sync.WaitGroup
		times   [2]uint64
	)
	for _, p := range h.ports {
		workers.Go(func() {
			clock := uint64(0)
			p.Join()
			for ok := true; ok; {
				ticks := step(p, clock)
				if clock += ticks; ticks == 0 {
					break
				}
				_, ok = p.Exchange(clock)
			}
			times[p.index] = p.Leave(clock)
		})
	}
	workers.Wait()
	h.End()
	return max(times[0], times[1])
}

func TestSpanIsTheCriticalPath(t *testing.T) {
	const work, long = 20 * testPeriod, 50 * testPeriod
	steady := func(p *Port, clock uint64) uint64 {
		if p.index == 0 && clock >= work {
			return 0
		}
		return 100
	}
	// The other worker hears of the end within two periods.
	if span := inLockstep(t, nil, steady); span < work || span > work+2*testPeriod {
		t.Errorf("the span is %d for %d ticks of work", span, work)
	}
	// Worker 0 needs no more work than before, but has to wait for worker 1.
	span := inLockstep(t, nil, func(p *Port, clock uint64) uint64 {
		if p.index == 1 && clock == 5*testPeriod {
			return long
		}
		return steady(p, clock)
	})
	if span < work+long-3*testPeriod || span > work+long+3*testPeriod {
		t.Errorf("the span is %d for %d ticks of work and a wait of %d", span, work, long)
	}
}

// reportTime returns the ticks that worker 1 has worked when a report reaches it, and
// the span. The pool has so many clauses.
func reportTime(t *testing.T, clauses int, model float64) (arrived, span uint64) {
	span = inLockstep(t, func(o *Options) { o.ModelDevice, o.PoolMin = model, 1e6 }, func(p *Port, clock uint64) uint64 {
		switch {
		case clock > 0:
		case p.index == 0:
			p.Export(litsOf(1, 2, 3), 2)
			for range clauses - 1 {
				p.Export(litsOf(4, 5, 6), 2)
			}
		default:
			p.Snapshot([]cnf.Lit{cnf.Var(1).Neg(), cnf.Var(2).Neg()}, 0)
		}
		if _, ok := p.Import(); ok {
			arrived = clock
			return 0
		}
		return 100
	})
	return arrived, span
}

func TestModelDeviceReportsWhenItWouldHaveFinished(t *testing.T) {
	const clauses = 3200
	// At 16 M tests a second the scan takes 200 µs, from the end of the first period.
	const took = modelRoundTicks + 200_000/nanosecondsPerTick
	if arrived, span := reportTime(t, clauses, 16); arrived != testPeriod+took || span < arrived+modelWorkerTicks(2, 1) || span > arrived+2*testPeriod {
		t.Errorf("the report came after %d ticks, and the span is %d", arrived, span)
	}
	if arrived, _ := reportTime(t, clauses, 1e6); arrived != testPeriod+modelRoundTicks {
		t.Errorf("a fast device's report came after %d ticks", arrived)
	}
}

func TestOwnScansCountInTheSpan(t *testing.T) {
	const clauses = 32_000
	arrived, span := reportTime(t, clauses, 0)
	if scan := hostTicks(clauses, 1, 2, 1); arrived != 2*testPeriod || span < arrived+scan || span > arrived+scan+4*testPeriod {
		t.Errorf("the report came after %d ticks, the scan takes %d and the span is %d", arrived, scan, span)
	}
}

// briefPhase is a deterministic phase in which each worker learns a clause and takes a
// snapshot, and then works for so many ticks.
func briefPhase(t *testing.T, h *Hub, ticks uint64) {
	h.Begin(t.Context(), Phase{Names: make(proof.Names, stageVars+1), Sharing: true})
	var workers sync.WaitGroup
	for _, p := range h.ports {
		workers.Go(func() {
			p.Join()
			p.Export(litsOf(1, 2, 3), 2)
			p.Snapshot(litsOf(4), 0)
			p.Exchange(ticks)
			p.Leave(ticks)
		})
	}
	workers.Wait()
	h.End()
}

func TestPhasesTooShortForAStepKeepThePoolWithinItsLimit(t *testing.T) {
	h := newLockstepHub(poolOf(20))
	for range 100 {
		briefPhase(t, h, 1)
	}
	if f := h.Figures().Pool; f.PoolAdded != 200 || f.PoolClauses > 20 {
		t.Errorf("%d of %d clauses are in the pool", f.PoolClauses, f.PoolAdded)
	}
}

func TestPortThatTakesAnothersPlaceInheritsNoRound(t *testing.T) {
	h := newLockstepHub(nil)
	briefPhase(t, h, 1)
	h.DropPort()
	p := h.AddPort()
	if briefPhase(t, h, 3*testPeriod); p.stats.Groups != 1 || p.scans.serial != 2 {
		t.Errorf("the new port has retired %d groups, and is at snapshot %d", p.stats.Groups, p.scans.serial)
	}
}
