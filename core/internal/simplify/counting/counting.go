// Package counting refutes formulas that need more true literals than they allow.
//
// A demand needs some of its literals to be true: it is a clause, or an at-least-k
// constraint. A supply allows only so many of its literals to be true. If no
// literal is in two demands or two supplies, the literals are the edges of a
// bipartite graph, and a model is a flow that meets every demand. Where there is
// none, Hall's theorem gives demands that need more than their supplies have.
//
// Which constraints to take is a guess, and a bad one costs only a refutation.
// There are three kinds of supply: cliques.go finds at-most-one constraints,
// guards.go those that hold under a condition, and cardinality.go at-most-k
// constraints. All are recognised by what unit propagation does, whatever their
// encoding (Biere, Le Berre, Lonca and Manthey, "Detecting Cardinality Constraints
// in CNF", 2014). proof.go writes the refutation.
package counting

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// Technique refutes by counting.
func Technique(f *store.Formula) store.Technique {
	return store.Technique{
		Name: "counting", On: f.Opts.Counting && f.In.AddVars, Effort: f.Opts.CountingEffort, Ticks: &f.Stats.CountingTicks,
		FirstFloor: 300, LaterFloor: 300, BacksOff: true,
		Apply: apply,
	}
}

const (
	// fewestDemands is where counting begins to beat resolution.
	fewestDemands = 4
	// trialTicks is about what a step of the search may spend before it has earned more.
	// It hardly follows the formula's size, since the likeliest demands come first.
	trialTicks = 100_000
	// checkBudgets is how many budgets may go into checking guessed supplies, once
	// they are known to refute the formula.
	checkBudgets = 500
)

// network is the bipartite graph of one guess.
type network struct {
	*store.Formula
	demands  []demand
	edges    []edge   // by demand, from 1
	edgeOf   []edgeID // by literal, or 0
	capacity []int    // by supply, from 1
	guards   []guard  // from 1
}

type (
	edgeID   uint32
	demandID uint32
	supplyID uint32
)

// demand says that at least need of the edges in a range are true.
type demand struct {
	from, to edgeID
	need     int
}

// edge is a literal of a demand.
type edge struct {
	lit    cnf.Lit
	demand demandID
	supply supplyID // 0 if the literal is in none, so that nothing limits it
	guard  uint32   // see guards.go; 0 for a plain literal
}

func apply(f *store.Formula) bool {
	c := findCandidates(f)
	if len(c.clauses) < fewestDemands {
		return false
	}
	n := &network{Formula: f, edgeOf: store.Temporary[edgeID](f, len(f.Counts))}
	store.Own(f, &n.edges)
	store.Own(f, &n.demands)
	n.countCardinalities(c)
	n.countAtMostOnes(c)
	return false
}

// countAtMostOnes tries each side of the clauses as the demands. There are two
// where the supplies are exactly-one constraints.
func (n *network) countAtMostOnes(c *candidates) {
	rivals := n.chooseClauses(c, c.clauses)
	if len(n.demands) < fewestDemands {
		return
	}
	if n.countCliques(c.graph) && 2*len(rivals) >= len(n.demands) {
		// The clauses that are on neither side come last.
		n.chooseClauses(c, append(rivals, c.clauses...))
		n.countCliques(c.graph)
	}
}

// countCliques reports whether there were cliques to speak of.
func (n *network) countCliques(graph *store.Graph) bool {
	k := newCover(n, graph)
	k.cover()
	if len(n.capacity) < fewestDemands {
		return false
	}
	n.refuteIfShort(&n.Stats.Unmatched, nil)
	if k.dissolve() {
		n.refuteIfShort(&n.Stats.Unmatched, nil)
	}
	k.countGuarded()
	return true
}

// refuteIfShort ends the run if some demands lack supply. Supplies that are only
// guessed come with a check, which reports whether one holds over some edges.
func (n *network) refuteIfShort(counter *uint64, holds func(s supply) bool) {
	v := n.findViolator()
	if v == nil {
		return
	}
	if holds != nil {
		n.Allow(checkBudgets * n.Granted)
		for _, s := range v.supplies {
			if len(s.edges) > s.capacity && !holds(s) {
				return
			}
		}
	}
	if n.Proof.Wanted() && !n.MayRefute(v.steps()) {
		return
	}
	*counter++
	if n.Proof.Wanted() {
		v.prove()
	}
	n.Refute()
}

func (n *network) allowTrial() { n.Allow(min(n.Granted, trialTicks+n.Granted/32)) }

// reset empties the network for another guess.
func (n *network) reset() {
	n.Tick(len(n.edges) / 2)
	for _, e := range n.edges {
		n.edgeOf[e.lit] = 0
	}
	n.edges, n.demands = append(n.edges[:0], edge{}), n.demands[:0]
	n.capacity, n.guards = append(n.capacity[:0], 0), append(n.guards[:0], guard{})
}

// addDemand takes literals that are in no demand yet.
func (n *network) addDemand(lits []cnf.Lit, need int) {
	n.Tick(1 + len(lits)/2)
	from := edgeID(len(n.edges))
	n.edges = store.Grown(n.Formula, n.edges, len(lits))
	for _, l := range lits {
		n.edgeOf[l] = edgeID(len(n.edges))
		n.edges = append(n.edges, edge{lit: l, demand: demandID(len(n.demands))})
	}
	n.demands = append(store.Grown(n.Formula, n.demands, 1), demand{from, edgeID(len(n.edges)), need})
}

func (n *network) addSupply(members []edgeID, capacity int) {
	for _, e := range members {
		n.edges[e].supply = supplyID(len(n.capacity))
	}
	n.capacity = append(n.capacity, capacity)
}

// membersOfSupplies lists the edges of each supply.
func (n *network) membersOfSupplies() [][]edgeID {
	n.Tick(len(n.edges) / 4)
	members := make([][]edgeID, len(n.capacity))
	for id, e := range n.edges {
		if e.supply != 0 {
			n.Tick(1)
			members[e.supply] = append(members[e.supply], edgeID(id))
		}
	}
	return members
}

func (n *network) edgesOf(d demand) []edge { return n.edges[d.from:d.to] }
