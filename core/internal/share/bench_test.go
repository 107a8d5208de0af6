package share

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// idleDevice copies what is new in the store, as a GPU's driver would, and tests
// nothing. It notes the longest time from one round to the next.
type idleDevice struct {
	generation uint64
	sent       int
	staged     []backend.Lit
	epochs     []uint32
	last       time.Time
	longest    time.Duration
}

func (*idleDevice) Info() backend.Info          { return backend.Info{Backend: "idle"} }
func (d *idleDevice) Reset(backend.Shape) error { d.epochs = nil; return nil }
func (*idleDevice) Close() error                { return nil }

func (d *idleDevice) Upload(store *backend.Store) error {
	if store.Generation() != d.generation {
		d.generation, d.sent = store.Generation(), 0
	}
	d.staged, d.sent = append(d.staged[:0], store.Tails()[d.sent:]...), len(store.Tails())
	return nil
}

func (d *idleDevice) Launch(round *backend.Round) error {
	if !d.last.IsZero() {
		d.longest = max(d.longest, time.Since(d.last))
	}
	d.epochs, d.last = append(d.epochs, round.Epoch), time.Now()
	return nil
}

func (d *idleDevice) Collect([]backend.Report) (backend.Outcome, error) {
	out := backend.Outcome{Epoch: d.epochs[0]}
	d.epochs = d.epochs[1:]
	return out, nil
}

// BenchmarkStops fills a pool, and goes on through two reductions and a renumbering.
// One goroutine plays the workers, so whatever holds one of them also shows as a gap.
func BenchmarkStops(b *testing.B) {
	const vars, size, perPeriod = 10_000, 24, 500
	for _, limit := range []int{500_000, 5_000_000} {
		b.Run(fmt.Sprint(limit), func(b *testing.B) {
			opts, device := stageOptions(), new(idleDevice)
			poolOf(limit)(&opts)
			s := &stage{t: b, names: make(proof.Names, vars+1)}
			s.Hub = NewHub(Config{
				Options: &opts, Device: failover.New(failover.Config{Device: device}),
				Host: func() (backend.TriggerBackend, error) { return new(backend.Reference), nil },
			})
			same, clause, rng := make(cnf.Renumbering, vars+1), make([]cnf.Lit, size), rand.New(rand.NewPCG(1, 1))
			for v := range same {
				same[v], s.names[v] = cnf.Var(v).Pos(), dimacs.Lit(v)
			}
			for range stageWorkers {
				s.AddPort()
			}
			s.pool.turn.packets.Store(math.MinInt32)
			s.begin(0)
			period := func() {
				for _, p := range s.ports {
					for range perPeriod {
						first := rng.IntN(vars - size)
						for i := range clause {
							clause[i] = cnf.Var(first + i + 1).Pos()
						}
						p.Export(clause, highGlue)
					}
					p.Snapshot(nil, 0)
				}
				s.round()
			}
			var stop time.Duration
			for b.Loop() {
				for first := s.figures().PoolReductions; s.figures().PoolReductions < first+2 || s.pool.refilling(); {
					period()
				}
				start := time.Now()
				s.renumber(same, s.names, nil)
				stop = max(stop, time.Since(start))
				for s.pool.refilling() {
					period()
				}
			}
			b.ReportMetric(stop.Seconds()*1000, "longest-stop-ms")
			b.ReportMetric(device.longest.Seconds()*1000, "longest-gap-ms")
		})
	}
}
