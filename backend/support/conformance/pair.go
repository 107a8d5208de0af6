package conformance

import (
	"errors"
	"math/rand/v2"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/reports"
)

// pair makes each call on the tested backend and on the reference.
type pair struct {
	tested    backend.TriggerBackend
	reference backend.Reference
	full      bool
	rng       *rand.Rand
	world     *world
	store     backend.Store
	buf       []backend.Report // handed back to Collect with stale reports in it
	reports   int              // compared since the last call of expectReports
}

// pick returns the figure for the suite's size.
func (p *pair) pick(small, full int) int {
	if p.full {
		return full
	}
	return small
}

func (p *pair) must(call string, errs ...error) {
	if err := errors.Join(errs...); err != nil {
		p.fail("%s: %v", call, err)
	}
}

func (p *pair) refuses(call string, got, want error) {
	if !errors.Is(got, want) {
		p.fail("%s: got error %v, want %v", call, got, want)
	}
}

// restart resets both backends and keeps the store.
func (p *pair) restart(shape backend.Shape) {
	p.must("Reset", p.tested.Reset(shape), p.reference.Reset(shape))
	p.world = newWorld(p.rng, shape)
}

// reset resets both backends and empties the store.
func (p *pair) reset(vars, workers, depth int) {
	p.restart(backend.Shape{Vars: vars, Workers: workers, Depth: depth})
	p.store.Clear()
}

// add adds clauses to the store without uploading them.
func (p *pair) add(clauses int) {
	for range clauses {
		p.store.Add(p.world.clause(p.world.length()))
	}
}

func (p *pair) upload() {
	p.must("Upload", p.tested.Upload(&p.store), p.reference.Upload(&p.store))
}

func (p *pair) launch(r *backend.Round) {
	p.must("Launch", p.tested.Launch(r), p.reference.Launch(r))
}

// collect collects the oldest round and compares the outcomes.
func (p *pair) collect() {
	got, err := p.tested.Collect(p.buf)
	want, referenceErr := p.reference.Collect(nil)
	p.must("Collect", err, referenceErr)
	if got.Epoch != want.Epoch {
		p.fail("got epoch %d, want %d", got.Epoch, want.Epoch)
	}
	p.must("Collect", reports.Compare(got.Reports, want.Reports))
	if got.Positives < uint64(len(got.Reports)) {
		p.fail("%d reports came from only %d positives", len(got.Reports), got.Positives)
	}
	p.buf = got.Reports
	p.reports += len(want.Reports)
}

// test runs one round.
func (p *pair) test(r *backend.Round) {
	p.launch(r)
	p.collect()
}

// step makes a round, uploads new clauses that fit it, and runs it.
func (p *pair) step(clauses int, depths ...int) {
	r := p.world.round(depths)
	p.add(clauses)
	p.upload()
	p.test(r)
}

// expectReports keeps a scenario from passing because nothing triggered.
func (p *pair) expectReports(least int) {
	if p.reports < least {
		p.fail("the scenario gave %d reports and needs at least %d", p.reports, least)
	}
	p.reports = 0
}
