package share

import (
	"slices"
	"sync"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/failover"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/exchange"
	"github.com/trigsat/trigsat/core/internal/share/sharetest"
)

const period = 1000

var names = proof.Names{0, 1, 2, 3, 4, 5, 6}

func newHub(cfg Config) *Hub {
	opts := knob.Defaults[Options]()
	opts.Exchange.PeriodTicks = period
	opts.Trigger.GroupSize, opts.Trigger.ScanGroups, opts.Trigger.ScanIntake = 1, 1, 1
	cfg.NewHost = func() (backend.TriggerBackend, error) { return new(backend.Reference), nil }
	cfg.Device = failover.New(failover.Config{})
	h := NewHub(&opts, cfg)
	h.AddPort()
	h.AddPort()
	return h
}

// runStage has worker 0 learn a clause of low glue and one of high glue, which worker 1 would
// use. It returns the glues that worker 1 imports.
func runStage(t *testing.T, h *Hub, sharing bool) (glues []int) {
	h.Begin(t.Context(), exchange.Stage{Names: names}, sharing)
	author, reader := h.ports[0], h.ports[1]
	author.Join()
	reader.Join()
	author.Export(sharetest.Lits(1, 2, 3), 2)
	author.Export(sharetest.Lits(4, 5, 6), sharetest.HighGlue)
	for clock := uint64(period); clock <= 20*period; clock += period {
		reader.Snapshot(sharetest.Lits(-4, -5), 0)
		var exchanges sync.WaitGroup
		exchanges.Go(func() { author.Exchange(author.mailbox.Now() + period) })
		reader.Exchange(clock)
		exchanges.Wait()
		for shared, ok := reader.Import(); ok; shared, ok = reader.Import() {
			glues = append(glues, shared.Glue)
		}
	}
	author.Leave(0)
	reader.Leave(0)
	h.End()
	return slices.Compact(glues)
}

func TestEachPartCarriesItsClausesUnderEitherScheduler(t *testing.T) {
	for _, c := range []struct {
		direct, pool bool
		want         []int
	}{{false, false, nil}, {true, false, []int{2}}, {false, true, []int{sharetest.HighGlue}}, {true, true, []int{2, sharetest.HighGlue}}} {
		for _, deterministic := range []bool{false, true} {
			h := newHub(Config{Direct: c.direct, Pool: c.pool, Deterministic: deterministic})
			if got := runStage(t, h, true); !slices.Equal(got, c.want) {
				t.Errorf("%+v, deterministic %v: the glues %v are imported", c, deterministic, got)
			}
		}
	}
}

func TestNothingIsSharedInAnUnsharedStage(t *testing.T) {
	h := newHub(Config{Direct: true, Pool: true})
	if got := runStage(t, h, false); len(got) > 0 || h.Figures().Stats.PoolAdded > 0 || h.ports[1].Stats().Snapshots > 0 {
		t.Errorf("the glues %v are imported, with %+v", got, h.Figures())
	}
}

func TestOldFormulaIsReleasedOnceAndAfterThePoolIsRewritten(t *testing.T) {
	for _, pool := range []bool{false, true} {
		h, released := newHub(Config{Direct: true, Pool: pool}), 0
		runStage(t, h, true)
		same := append(cnf.Renumbering{0}, sharetest.Lits(1, 2, 3, 4, 5, 6)...)
		for _, p := range h.ports {
			p.Renumber(same, names)
		}
		if h.Renumber(same, names, func() { released++ }); (released == 0) != pool {
			t.Errorf("pool %v: released %d times at once", pool, released)
		}
		if runStage(t, h, true); released != 1 {
			t.Errorf("pool %v: released %d times in all", pool, released)
		}
	}
}
