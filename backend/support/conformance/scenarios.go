package conformance

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// Scenarios is the whole suite.
var Scenarios = []Scenario{
	{"EmptyPool", false, emptyPool},
	{"EmptyRound", false, emptyRound},
	{"ClauseLengths", false, clauseLengths},
	{"PartFilledGroups", false, partFilledGroups},
	{"GroupCounts", false, groupCounts},
	{"ManyWorkers", false, manyWorkers},
	{"Backlogs", false, backlogs},
	{"CarriedValues", false, carriedValues},
	{"ManyVariables", false, manyVariables},
	{"Growth", false, growth},
	{"GrowthInFlight", false, growthInFlight},
	{"StoreCopies", false, storeCopies},
	{"Reduction", false, reduction},
	{"Reset", false, resets},
	{"TwoInFlight", false, twoInFlight},
	{"Overflow", false, overflow},
	{"LargePool", false, largePool},
	{"CallOrder", true, callOrder},
	{"BadShape", true, badShape},
	{"BadRound", true, badRound},
}

func each(workers, depth int) []int { return slices.Repeat([]int{depth}, workers) }

// uneven returns depths of 1 to most, and none for about a third of the workers.
func (p *pair) uneven(workers, most int) []int {
	depths := make([]int, workers)
	for w := range depths {
		if p.rng.IntN(3) > 0 {
			depths[w] = 1 + p.rng.IntN(most)
		}
	}
	return depths
}

// emptyPool also checks that a round with no clause to test is still applied.
func emptyPool(p *pair) {
	p.reset(0, 1, 1)
	p.step(0, 1)
	p.reset(60, 2, 2)
	p.test(p.world.round([]int{1, 2})) // before any upload
	p.step(0, 2, 1)
	p.world.churn = 0
	p.step(40, 1, 1)
	p.expectReports(1)
}

func emptyRound(p *pair) {
	p.reset(60, 2, 2)
	p.step(0)
	p.step(40)
	p.step(40, 1, 1)
	p.step(5)
	p.step(5, 1, 1)
	p.expectReports(1)
}

func clauseLengths(p *pair) {
	p.reset(200, 2, 2)
	r := p.world.round([]int{2, 1})
	for range p.pick(3, 24) {
		for n := 1; n <= backend.MaxClauseLen; n++ {
			p.store.Add(p.world.clause(n))
		}
	}
	p.upload()
	p.test(r)
	p.expectReports(p.store.Len() / 4)
}

// partFilledGroups has unit clauses, which would trigger on a slot with no
// snapshot if it were read as all unset.
func partFilledGroups(p *pair) {
	p.reset(40, 4, 8)
	for range p.pick(1, 4) {
		r := &backend.Round{}
		for i, snapshots := range p.rng.Perm(backend.GroupSize) {
			r.Groups = append(r.Groups, p.world.group(i/8, snapshots+1))
		}
		for v := backend.Var(1); v <= 8; v++ {
			p.store.Add([]backend.Lit{v.Pos()})
			p.store.Add([]backend.Lit{v.Neg()})
		}
		p.add(p.pick(30, 200))
		p.upload()
		p.test(r)
		p.expectReports(32)
	}
}

func groupCounts(p *pair) {
	shapes := [][2]int{{1, 1}, {2, 1}, {3, 1}, {3, 11}, {8, 32}, {32, 32}}
	if p.full {
		shapes = append(shapes, [][2]int{
			{1, 2}, {1, 31}, {1, 32}, {2, 2}, {2, 4}, {2, 8}, {2, 16}, {4, 1}, {4, 8}, {5, 3},
			{7, 9}, {8, 1}, {8, 16}, {16, 4}, {31, 1}, {32, 1}, {31, 5}, {64, 16},
		}...)
	}
	for _, s := range shapes {
		p.reset(p.pick(40, 130), s[0], s[1])
		for range p.pick(1, 2) {
			p.step(p.pick(40, 200), each(s[0], s[1])...)
		}
		p.expectReports(1)
	}
}

func manyWorkers(p *pair) {
	for _, workers := range []int{33, 70, 64, 257, 1024}[:p.pick(2, 5)] {
		p.reset(40, workers, 2)
		p.step(p.pick(40, 100), each(workers, 1)...)
		p.step(p.pick(10, 50), p.uneven(workers, 2)...)
		p.expectReports(workers / 4)
	}
}

// backlogs varies each worker's depth from round to round, down to none.
func backlogs(p *pair) {
	for _, workers := range []int{3, 1, 2, 9, 40}[:p.pick(1, 5)] {
		p.reset(p.pick(60, 150), workers, backend.MaxDepth)
		for round := range p.pick(4, 8) {
			p.step(p.pick(20, 60), p.uneven(workers, []int{backend.MaxDepth, 2, 9, 17}[round%4])...)
		}
		p.expectReports(1)
	}
}

// carriedValues has rounds that change little or nothing, so that reports
// rest on values from long ago, also across rounds that a worker sat out.
func carriedValues(p *pair) {
	p.reset(300, 3, 4)
	p.step(p.pick(60, 400), 1, 4, 2)
	for round := range p.pick(2, 10) {
		p.world.churn = round % 2
		p.step(5, 0, 3, 0)
		p.step(5, 1, 0, 0)
		p.expectReports(1)
		p.step(5, 4, 1, 1)
		p.expectReports(1)
	}
}

// manyVariables has literals that need more than 16 bits, and the last one.
func manyVariables(p *pair) {
	vars := p.pick(33_000, 70_000)
	p.reset(vars, 2, 2)
	last := backend.Var(vars)
	p.store.Add([]backend.Lit{last.Neg()})
	p.store.Add([]backend.Lit{last.Pos(), (last - 1).Neg()})
	p.upload()
	p.test(&backend.Round{Groups: []backend.Group{{Worker: 1, Snapshots: 32, Changes: []backend.Change{
		{Var: last, Set: 0x00ffff00, True: 0x000f0f00},
		{Var: last - 1, Set: 0x0ffffff0, True: 0x0000fff0},
	}}}})
	p.expectReports(2)
	p.step(p.pick(40, 300), 2, 1)
	p.expectReports(1)
}

// growth stops before, at and after the end of a block, and then outgrows
// any first buffer.
func growth(p *pair) {
	p.reset(120, 2, 2)
	for _, total := range []int{1, 2, 31, 32, 33, 40, 64, 65, 257, p.pick(600, 5000), p.pick(601, 20_001)} {
		p.add((total - p.store.Len()) / 2)
		p.upload() // two uploads with no round between them
		p.step(total-p.store.Len(), 1, 2)
	}
	p.expectReports(100)
}

// largePool has, at the full size, enough clauses to keep all of a large GPU's blocks
// at work side by side.
func largePool(p *pair) {
	p.reset(2000, 15, 3)
	p.step(p.pick(100, 150_000), each(15, 1)...)
	p.step(10, p.uneven(15, 3)...)
	p.expectReports(10)
}

// growthInFlight checks that a round tests the clauses uploaded before its
// launch, although later ones land in the same block.
func growthInFlight(p *pair) {
	p.reset(80, 2, 2)
	p.step(3, 1, 1)
	for _, n := range []int{5, 7, 40, p.pick(100, 3000)} {
		first := p.world.round([]int{2, 1})
		p.add(n) // not uploaded, so not tested
		p.launch(first)
		p.add(n)
		p.upload()
		p.launch(p.world.round([]int{1, 1}))
		p.add(n)
		p.collect()
		p.upload()
		p.collect()
	}
	p.expectReports(10)
}

// storeCopies gives each upload a Store value of its own, as a caller does that
// goes on adding to the original.
func storeCopies(p *pair) {
	p.reset(80, 2, 2)
	for _, n := range []int{20, 5, p.pick(50, 700)} {
		r := p.world.round([]int{1, 2})
		p.add(n)
		prefix := p.store
		p.must("Upload", p.tested.Upload(&prefix), p.reference.Upload(&prefix))
		p.add(3)
		p.test(r)
	}
	p.expectReports(10)
}

// reduction refills the store with fewer clauses, as many, none, and more.
func reduction(p *pair) {
	p.reset(120, 2, 3)
	large := p.pick(100, 2000)
	for _, n := range []int{large, large / 2, large / 2, 7, 0, 45, 2 * large} {
		p.store.Clear()
		p.step(n, 2, 3)
		p.step(3, 1, 1)
		p.expectReports(n / 20)
	}
}

func resets(p *pair) {
	for _, s := range [][3]int{{50, 2, 2}, {50, 2, 2}, {300, 5, 1}, {20, 1, 6}, {90, 34, 2}} {
		p.reset(s[0], s[1], s[2])
		p.world.churn = 0
		p.step(20, each(s[1], 1)...) // all unset, whatever came before
		p.world.churn = 3
		p.step(p.pick(30, 200), each(s[1], s[2])...)
		p.expectReports(1)
		p.launch(p.world.round(each(s[1], 1))) // for the reset to forget

		p.restart(backend.Shape{Vars: s[0], Workers: s[1], Depth: s[2]})
		_, err := p.tested.Collect(nil)
		p.refuses("Collect after Reset", err, backend.ErrIdle)
		p.test(p.world.round(each(s[1], 1))) // no clauses
		p.step(0, each(s[1], 1)...)          // the same generation again
	}
}

func twoInFlight(p *pair) {
	p.reset(100, 3, 4)
	p.step(p.pick(40, 500), 1, 1, 1)
	p.launch(p.world.round([]int{4, 0, 2}))
	for range p.pick(4, 20) {
		r := p.world.round(p.uneven(3, 4))
		p.add(10)
		p.upload()
		p.launch(r)
		p.collect()
	}
	p.collect()
	p.expectReports(10)
}

// overflow has every clause trigger on every group, in two rounds in flight
// whose snapshots differ.
func overflow(p *pair) {
	const workers, depth = 4, 8
	p.reset(6, workers, depth)
	p.step(3, 1)
	p.reset(6, workers, depth)
	lits := []backend.Lit{2, 4, 6, 8, 10, 12}
	clauses := p.pick(300, 4500)
	for c := range clauses {
		p.store.Add(lits[:1+c%len(lits)])
	}
	p.upload()
	for epoch := range uint32(backend.MaxInFlight) {
		r := &backend.Round{Epoch: epoch}
		for g := range workers * depth {
			group := backend.Group{Worker: g / depth, Snapshots: backend.GroupSize}
			for _, l := range lits {
				group.Changes = append(group.Changes, backend.Change{Var: l.Var(), Set: ^uint32(0), True: p.rng.Uint32() &^ 1})
			}
			r.Groups = append(r.Groups, group)
		}
		p.launch(r)
	}
	p.collect()
	p.collect()
	p.expectReports(2 * clauses * workers * depth)
	p.store.Clear()
	p.step(10, 1, 1)
}

// callOrder also checks that a refused call changes nothing.
func callOrder(p *pair) {
	if p.tested.Info().Backend == "" {
		p.fail("Info names no backend")
	}
	p.refusesAll("before Reset", backend.ErrNotReset)
	p.reset(50, 2, 2)
	_, err := p.tested.Collect(nil)
	p.refuses("Collect with no round", err, backend.ErrIdle)
	p.step(40, 1, 1)
	for range backend.MaxInFlight {
		p.launch(p.world.round([]int{1, 2}))
	}
	refused := newWorld(p.rng, backend.Shape{Vars: 50, Workers: 2}).round([]int{1, 1})
	p.refuses("one Launch too many", p.tested.Launch(refused), backend.ErrBusy)
	var other backend.Store
	other.Add([]backend.Lit{2})
	p.refuses("Upload of another generation", p.tested.Upload(&other), backend.ErrBusy)
	for range backend.MaxInFlight {
		p.collect()
	}
	p.step(20, 1, 1)
	p.expectReports(1)

	p.launch(p.world.round([]int{1, 1}))
	p.must("Close with a round in flight", p.tested.Close())
	p.refusesAll("after Close", backend.ErrClosed)
	p.refuses("Reset after Close", p.tested.Reset(backend.Shape{Vars: 1, Workers: 1, Depth: 1}), backend.ErrClosed)
}

func (p *pair) refusesAll(when string, want error) {
	p.refuses("Upload "+when, p.tested.Upload(&p.store), want)
	p.refuses("Launch "+when, p.tested.Launch(&backend.Round{}), want)
	_, err := p.tested.Collect(nil)
	p.refuses("Collect "+when, err, want)
}

// badShape and badRound try one case each, since only Close need work after it.
func badShape(p *pair) {
	if p.tested.Reset(backend.Shape{Vars: 5, Workers: 1, Depth: backend.MaxDepth + 1}) == nil {
		p.fail("Reset took a shape that is too deep")
	}
}

func badRound(p *pair) {
	p.reset(5, 1, 1)
	r := &backend.Round{Groups: []backend.Group{{Snapshots: 1, Changes: []backend.Change{{Var: 6}}}}}
	if p.tested.Launch(r) == nil {
		p.fail("Launch took a change to a variable outside the shape")
	}
}
