//go:build !nodevices && linux && (amd64 || arm64)

package cuda

import (
	"errors"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/backend/support/reports"
	"github.com/trigsat/trigsat/internal/require"
)

// falsify returns a group in which the first so many variables are false.
func falsify(worker, vars int) backend.Group {
	g := backend.Group{Worker: worker, Snapshots: 1, Changes: make([]backend.Change, vars)}
	for i := range g.Changes {
		g.Changes[i] = backend.Change{Var: backend.Var(i + 1), Set: ^uint32(0)}
	}
	return g
}

// The large stand-in has 8 GiB, and refuses an allocation above 2 GiB.
func TestManyWorkersOnLargeFormulas(t *testing.T) {
	standIn(t).show(t, "3")
	cases := []struct{ workers, vars, served, changing int }{{128, 1e6, 0, 1}}
	if *gputest.Thorough {
		cases = []struct{ workers, vars, served, changing int }{{128, 1e6, 0, 8}, {64, 1e7, 0, 2}, {1024, 1e7, 416, 0}}
	}
	for _, c := range cases {
		spy := gputest.Spy{Limit: func(l *gpu.Limits) { l.BufferBytes = 2 << 30 }}
		b := spy.Backend(t, opener(0))
		require.NoError(t, b.Reset(backend.Shape{Vars: c.vars, Workers: c.workers, Depth: 8}))
		t.Logf("%d workers on %d variables: %+v", c.workers, c.vars, b.Info())
		if b.Info().Workers != c.served || b.Info().PoolBytes < 512<<20 {
			t.Fatalf("%d workers on %d variables: got %+v", c.workers, c.vars, b.Info())
		}
		if c.changing > 0 {
			var store backend.Store
			store.Add([]backend.Lit{backend.Var(1).Pos(), backend.Var(c.vars).Pos()})
			round := backend.Round{Groups: []backend.Group{{Worker: 0, Snapshots: 1}}}
			for w := range c.changing {
				round.Groups = append(round.Groups, falsify(c.workers-c.changing+w, c.vars))
			}
			require.NoError(t, b.Upload(&store), b.Launch(&round))
			out, err := b.Collect(nil)
			var want []backend.Report
			for g := range uint32(c.changing) {
				want = append(want, backend.Report{Group: g + 1, Mask: 1})
			}
			require.NoError(t, err, reports.Compare(out.Reports, want))
		}
		require.NoError(t, b.Close())
	}
}

func TestADeviceServesTheWorkersThatFit(t *testing.T) {
	standIn(t)
	b := new(gputest.Spy).Backend(t, opener(cramped))
	require.NoError(t, b.Reset(backend.Shape{Vars: 50_000, Workers: 200, Depth: 1}))
	served := b.Info().Workers
	if served != 96 {
		t.Fatalf("it serves %d workers", served)
	}
	gputest.WantError(t, b.Launch(&backend.Round{Groups: []backend.Group{falsify(served, 1)}}), "not below 96")
	require.NoError(t, b.Launch(&backend.Round{Groups: []backend.Group{falsify(served-1, 50_000)}}))
	_, err := b.Collect(nil)
	require.NoError(t, err)
}

func TestRoundsAndUploadsBeyondThePlanAreSplit(t *testing.T) {
	c := standIn(t)
	c.machine(&machine{taken: 12<<20 - 400<<10})
	var spy gputest.Spy
	work := gpu.Work{Shape: backend.Shape{Vars: 200, Workers: 5, Depth: 6}, Clauses: []int{1000, 10, 10}}
	require.NoError(t, work.Run(spy.Backend(t, opener(cramped))))
	if parts := spy.Count(gpu.KernelMark); parts < 3*len(work.Clauses) {
		t.Errorf("%d rounds took only %d parts", len(work.Clauses), parts)
	}
}

// Each generation fills the bound with clauses of another length, beside a round
// that fills its own buffers.
func TestAPoolWithinTheBoundFits(t *testing.T) {
	standIn(t)
	b := new(gputest.Spy).Backend(t, opener(cramped))
	require.NoError(t, b.Reset(backend.Shape{Vars: 100, Workers: 4, Depth: 1}))
	withoutTables := b.Info().PoolBytes
	const vars = 30_000
	require.NoError(t, b.Reset(backend.Shape{Vars: vars, Workers: 4, Depth: 1}))
	bound := b.Info().PoolBytes
	if bound <= 0 || bound >= withoutTables || withoutTables > 12<<20 {
		t.Fatalf("the bound is %d bytes with large tables and %d with small ones", bound, withoutTables)
	}
	run := func(groups ...backend.Group) error {
		err := b.Launch(&backend.Round{Groups: groups})
		_, collectErr := b.Collect(nil)
		return errors.Join(err, collectErr)
	}
	for range backend.MaxInFlight {
		require.NoError(t, run(falsify(0, vars), falsify(1, vars), falsify(2, vars), falsify(3, vars)))
	}
	var store backend.Store
	var lits []backend.Lit
	for v := range backend.Var(backend.MaxClauseLen) {
		lits = append(lits, (v + 1).Neg())
	}
	fill := func(length int, bytes int64) (err error) {
		for store.Clear(); err == nil && store.Bytes() < bytes; err = errors.Join(b.Upload(&store), run()) {
			for i := 0; i < 500 && store.Bytes() < bytes; i++ {
				store.Add(lits[:length])
			}
		}
		return err
	}
	require.NoError(t, fill(2, bound), fill(len(lits), bound), fill(2, bound))
	if err := fill(len(lits), 12<<20); !errors.Is(err, backend.ErrMemory) {
		t.Errorf("a pool as large as the device: got error %v, want ErrMemory", err)
	}
	require.NoError(t, gputest.Busy.Run(b))
}

func TestAResetPlansForWhatIsFreeThen(t *testing.T) {
	c := standIn(t)
	b := new(gputest.Spy).Backend(t, opener(cramped))
	shape := backend.Shape{Vars: 20_000, Workers: 4, Depth: 1}
	require.NoError(t, b.Reset(shape))
	before := b.Info().PoolBytes
	c.machine(&machine{taken: 11 << 20})
	err := b.Reset(shape)
	gputest.WantError(t, err, "20000 variables need", "1024 KiB are free")
	if !errors.Is(err, backend.ErrMemory) {
		t.Errorf("%v is not ErrMemory", err)
	}
	c.machine(&machine{taken: 6 << 20})
	require.NoError(t, b.Reset(shape))
	if after := b.Info().PoolBytes; after <= 0 || after > before/2 {
		t.Errorf("with half of the memory taken, the pool's bound went from %d to %d", before, after)
	}
}

func TestAResetWorksAfterAnyAllocationFails(t *testing.T) {
	c := standIn(t)
	var spy gputest.Spy
	b := spy.Backend(t, opener(cramped))
	work := gpu.Work{Shape: gputest.Busy.Shape, Clauses: []int{50, 400, 10}}
	for n := 1; ; n++ {
		c.fail("cuMemAlloc", n, cudaErrorOutOfMemory)
		err := work.Run(b)
		if c.seen() < n {
			require.NoError(t, err)
			return
		}
		if !errors.Is(err, backend.ErrMemory) {
			t.Fatalf("allocation %d: got error %v, want ErrMemory", n, err)
		}
		require.NoError(t, b.Reset(work.Shape))
		if spy.Buffers != 2 {
			t.Fatalf("allocation %d: a reset leaves %d buffers, and not just the two tables", n, spy.Buffers)
		}
	}
}

func TestSolversOfOneProcessShareADevicesMemory(t *testing.T) {
	standIn(t).show(t, "3")
	shape := backend.Shape{Vars: 1000, Workers: 4, Depth: 1}
	var backends []*gpu.Backend
	var alone int64
	for range 8 {
		b := new(gputest.Spy).Backend(t, opener(0))
		require.NoError(t, b.Reset(shape))
		backends, alone = append(backends, b), max(alone, b.Info().PoolBytes)
	}
	for i, b := range backends {
		if bound := b.Info().PoolBytes; bound > (8<<30)/8/3 || bound < alone/16 {
			t.Errorf("pool %d may take %d MiB, and one alone %d", i, bound>>20, alone>>20)
		}
	}
	for _, b := range backends[1:] {
		require.NoError(t, b.Close())
	}
	if require.NoError(t, backends[0].Reset(shape)); backends[0].Info().PoolBytes != alone {
		t.Errorf("the last pool may take %d bytes, and took %d when it was alone", backends[0].Info().PoolBytes, alone)
	}
}

func TestTheHostProgramKeepsItsContextAndNothingElse(t *testing.T) {
	c := standIn(t)
	cu, err := load()
	require.NoError(t, err)
	d, err := cu.device(roomy)
	require.NoError(t, err, cu.primaryCtxRetain(new(contextID), d.id).from("cuDevicePrimaryCtxRetain"))
	defer cu.primaryCtxRelease(d.id)
	b, err := Open(roomy)
	require.NoError(t, err)
	if require.NoError(t, gputest.Busy.Run(b), b.Close()); c.objects() != 1 {
		t.Errorf("%d objects are left", c.objects())
	}
}
