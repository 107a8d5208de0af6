package cpu

const (
	// aggregateLanes is the number of aggregates in a narrow line.
	aggregateLanes = 64
	// aggregateCost is about how many bands take as long as the aggregates do.
	// They rule clauses out later than snapshots, and so read more literals.
	aggregateCost = 3
	// clausesPerRow is the least pool that repays building a row of aggregates.
	clausesPerRow = 16
)

// aggregates is a narrow band in which a bit stands for a whole group: whether
// the literal is never false there, and whether it is ever not true. With more
// groups than bits, a bit stands for several successive groups: the third level.
type aggregates struct {
	band
	lanes []uint64 // for each of the team's bands, its bits; empty if not built
}

func (a *aggregates) build(t *team, clauses int) {
	a.lanes = a.lanes[:0]
	rows, width := len(t.rows), t.sieve.width
	if len(t.bands) <= aggregateCost || clauses < clausesPerRow*(rows-t.steadyRows) {
		return
	}
	a.band = band{index: t.index, pairs: grown(a.pairs, 2*rows)}
	clear(a.pairs[:2*rows])
	// A team has at most twice as many groups as there are bits.
	merged := len(t.groups) > aggregateLanes
	perBand := width
	if merged {
		perBand /= 2
	}
	for i := range t.bands {
		first := i * perBand
		a.lanes = append(a.lanes, (1<<perBand-1)<<first)
		for line := range 2 * rows {
			always, ever := aggregate(t.bands[i].cells[line*width/2:][:width/2], merged)
			a.pairs[line].notFalse |= always << first
			a.pairs[line^1].notTrue |= ever << first
		}
	}
	groups := len(t.groups)
	if merged {
		groups = (groups + 1) / 2
	}
	a.live[0] = 1<<groups - 1
}

// aggregate returns, with a bit for each group or each merged pair, where a
// line has all ones and where it has any.
func aggregate(line []uint64, merged bool) (all, some uint64) {
	if merged {
		for i, x := range line {
			all |= (1 - nonzero(^x)) << (i & 63)
			some |= nonzero(x) << (i & 63)
		}
		return all, some
	}
	for i, x := range line {
		all |= (3 - nonzero(^x<<32) - 2*nonzero(^x>>32)) << (2 * i & 63)
		some |= (nonzero(x<<32) + 2*nonzero(x>>32)) << (2 * i & 63)
	}
	return all, some
}
