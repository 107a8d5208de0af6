package trigger

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

// idleDevice copies what is new in the store, as a GPU's backend would, and tests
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
			device := new(idleDevice)
			r := newRig(b, false, device, func(c *Config) {
				poolOf(limit)(c)
				c.Logs.Proof = nil
			})
			same, names := make(cnf.Renumbering, vars+1), make(proof.Names, vars+1)
			for v := range same {
				same[v], names[v] = cnf.Var(v).Pos(), dimacs.Lit(v)
			}
			r.renumber(same, names, nil)
			clause, rng := make([]cnf.Lit, size), rand.New(rand.NewPCG(1, 1))
			refilling := func() bool { return r.figures().PoolClauses > uint64(r.tester.View().Store.Len()) }
			period := func() {
				for _, p := range r.workers {
					for range perPeriod {
						first := rng.IntN(vars - size)
						for i := range clause {
							clause[i] = cnf.Var(first + i + 1).Pos()
						}
						p.mailbox.Export(clause, sharetest.HighGlue)
					}
					p.Snapshot(nil, 0)
				}
				r.round()
			}
			var stop time.Duration
			for b.Loop() {
				for first := r.figures().PoolReductions; r.figures().PoolReductions < first+2 || refilling(); {
					period()
				}
				start := time.Now()
				r.renumber(same, r.Names, nil)
				stop = max(stop, time.Since(start))
				for refilling() {
					period()
				}
			}
			b.ReportMetric(stop.Seconds()*1000, "longest-stop-ms")
			b.ReportMetric(device.longest.Seconds()*1000, "longest-gap-ms")
		})
	}
}
