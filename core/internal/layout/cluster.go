package layout

// This file orders the variables by multilevel clustering. The formula is a hypergraph with a node for
// each variable and a net for each short clause. Each node joins the neighbouring cluster to which it is
// tied best for that cluster's size (first-choice coarsening, after Karypis and Kumar, "Multilevel k-way
// hypergraph partitioning", 1999). The clusters are the nodes of the next level. A variable that occurs
// everywhere is a large node, and so draws nothing together.

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/budget"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

const (
	// longestNet is the most literals of a clause that ties its variables together.
	longestNet = 16
	// hopeless is the share of the pins that are left after the first level, from which a formula has no clusters.
	hopeless = 0.85
	// The higher levels have few nodes, with many nets between the same ones. So a level keeps only a
	// sample of its nets, with about samplePins for each node, or with leastPins if that is more.
	samplePins, leastPins = 16, 50_000
)

// level is a hypergraph. Its nodes count from 1, and a pin is a node in a net.
type level struct {
	nets    cnf.List[uint32]
	volumes []float32 // by node: the pins that its variables have on the first level
}

// order returns each variable's place in the new order, or nil if the formula has no clusters.
func order(work *budget.Budget, vars int, clauses *cnf.Clauses) []uint32 {
	g := &level{volumes: make([]float32, vars+1)}
	defer func() { g.nets.Release() }()
	g.nets.Grow(clauses.Len(), clauses.Literals())
	var net []uint32
	for lits := range clauses.All() {
		if work.Spend(1 + len(lits)/2); len(lits) < 2 || len(lits) > longestNet {
			continue
		}
		net = net[:0]
		for _, l := range lits {
			net = append(net, uint32(l.Var()))
			g.volumes[l.Var()]++
		}
		g.nets.Add(net...)
	}
	var parents [][]uint32 // by level and node: its node on the next level
	for g.nets.Len() > 0 {
		nodes := len(g.volumes)
		parent, left := g.coarsen(work)
		if parents = append(parents, parent); len(parents) == 1 && left > hopeless {
			return nil
		}
		if 10*len(g.volumes) > 9*nodes {
			break // Most nodes have no net left.
		}
	}
	places := make([]uint32, len(g.volumes))
	for node := range places {
		places[node] = uint32(node)
	}
	for _, parent := range slices.Backward(parents) {
		places = placeChildren(work, places, parent)
	}
	return places
}

// placeChildren orders a level's nodes by the places of their parents.
func placeChildren(work *budget.Budget, places, parent []uint32) []uint32 {
	next := make([]uint32, len(places)+1) // by parent's place: that of its next child
	for _, p := range parent {
		work.Spend(1)
		next[places[p]+1]++
	}
	for i := range places {
		next[i+1] += next[i]
	}
	for node, p := range parent {
		work.Spend(1)
		parent[node] = next[places[p]]
		next[places[p]]++
	}
	return parent
}

// coarsen replaces the nodes by clusters of them. It returns each node's cluster, and the share of
// the pins that clustering has left.
func (g *level) coarsen(work *budget.Budget) (parent []uint32, left float64) {
	leaders := g.cluster(work)
	parent, volumes := make([]uint32, len(leaders)), []float32{0}
	for node := 1; node < len(leaders); node++ {
		work.Spend(1)
		leader := leaders[node].leader
		if parent[leader] == 0 {
			parent[leader], volumes = uint32(len(volumes)), append(volumes, leaders[leader].volume)
		}
		parent[node] = parent[leader]
	}
	flat.Release(leaders)
	var (
		nets  cnf.List[uint32]
		image []uint32
	)
	pins, wanted := g.nets.Literals(), max(samplePins*len(volumes), leastPins)
	nets.Grow(0, min(int(g.nets.End()), 2*wanted))
	credit, sampled := 0, 0
	for net := range g.nets.All() {
		if credit += min(wanted, pins); credit < pins {
			continue
		}
		credit, sampled = credit-pins, sampled+len(net)
		work.Spend(1 + len(net)/2)
		image = image[:0]
		for _, node := range net {
			if !slices.Contains(image, parent[node]) {
				image = append(image, parent[node])
			}
		}
		if len(image) > 1 {
			nets.Add(image...)
		}
	}
	g.nets.Release()
	g.nets, g.volumes = nets, volumes
	return parent, float64(nets.Literals()) / float64(max(sampled, 1))
}

// member is what clustering knows of a node.
type member struct {
	leader uint32  // the node that stands for its cluster
	volume float32 // of that cluster, for a leader
	tie    float32 // of the node in hand to that cluster, for a leader
	joined bool    // the cluster has other nodes
}

// cluster lets each node that is still alone join a neighbour's cluster.
func (g *level) cluster(work *budget.Budget) []member {
	starts, netsOf := g.netsByNode(work)
	defer flat.Release(starts)
	defer flat.Release(netsOf)
	members := flat.Make[member](len(g.volumes), 0)
	for node, volume := range g.volumes {
		members[node] = member{leader: uint32(node), volume: volume}
	}
	var near []uint32
	for node := range uint32(len(members)) {
		if work.Spend(1); members[node].joined {
			continue
		}
		near = near[:0]
		for _, at := range netsOf[starts[node]:starts[node+1]] {
			net := g.nets.At(cnf.Cursor(at))
			work.Spend(len(net))
			for _, other := range net {
				if other == node {
					continue
				}
				leader := members[other].leader
				if members[leader].tie == 0 {
					near = append(near, leader)
				}
				members[leader].tie += 1 / float32(len(net)-1)
			}
		}
		best, rating := node, float32(0)
		for _, leader := range near {
			m := &members[leader]
			if r := m.tie / m.volume; r > rating {
				best, rating = leader, r
			}
			m.tie = 0
		}
		if best != node {
			members[best].volume += members[node].volume
			members[node].leader, members[node].joined, members[best].joined = best, true, true
		}
	}
	return members
}

// netsByNode lists the positions of each node's nets, from starts[node] to starts[node+1].
func (g *level) netsByNode(work *budget.Budget) (starts, nets []uint32) {
	starts, nets = flat.Make[uint32](len(g.volumes)+1, 0), flat.Make[uint32](g.nets.Literals(), 0)
	for net := range g.nets.All() {
		work.Spend(len(net) / 2)
		for _, node := range net {
			starts[node]++
		}
	}
	for node := range g.volumes {
		starts[node+1] += starts[node]
	}
	at := uint32(0)
	for net := range g.nets.All() {
		work.Spend(len(net))
		for _, node := range net {
			starts[node]--
			nets[starts[node]] = at
		}
		at += 1 + uint32(len(net))
	}
	return starts, nets
}
