package parity

// This file keeps a formula's XOR constraints from stage to stage, and decides when a new System is due.
//
// The work is done between stages, while all workers wait. So it has a credit: a little in advance,
// a share of the run's ticks, and more for a formula that is mostly XORs. What the credit does not cover
// is tried again once the run has earned more.

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/xor"
)

const (
	// advance is the credit at the start, in ticks. It covers reading some 100,000 clauses.
	advance = 200_000
	// ticksPerRow is the credit for each XOR that is read, if most clauses belong to XORs. It is about
	// what a simplification spends on that XOR's clauses.
	ticksPerRow = 200
)

// Formula is what a Finder reads.
type Formula struct {
	Vars int
	// Clauses only grow, until the next call of Renumber.
	Clauses *cnf.Clauses
	// Partners yields the other literal of a literal's binary clauses. It may leave some out.
	Partners func(cnf.Lit) iter.Seq[cnf.Lit]
	// Frozen says, by variable, which must not be hidden.
	Frozen func() []bool
	// Bytes bounds the memory for reading, and again that of all copies of the matrices.
	Bytes  int64
	Copies int
}

// Finder makes the System of one formula. It is used between stages only, except for System.
type Finder struct {
	opts *Options
	reader
	system   *System    // or nil
	checked  cnf.Cursor // no clause before this position names a hidden variable, unless it is of an XOR of the system
	used     []xor.Row  // the rows of which the last system was made
	stale    bool       // a better system may be had
	wanted   uint64     // the credit that the next try needs
	earned   uint64     // credit, apart from the share of the run's ticks
	rowBytes int64
}

// NewFinder returns a finder that has read nothing.
func NewFinder(opts *Options) *Finder { return &Finder{opts: opts, earned: advance} }

// Stats returns the counters.
func (f *Finder) Stats() Stats { return f.stats }

// System returns the present system, or nil if there is none.
func (f *Finder) System() *System { return f.system }

// Bytes returns about how much memory the finder holds.
func (f *Finder) Bytes() int64 { return flat.Bytes(f.tallies) + f.rowBytes + f.system.bytes() }

// Withdraw takes the system back until Update next makes one.
func (f *Finder) Withdraw() {
	if f.system != nil {
		f.system, f.stale = nil, true
		f.stats.Withdrawals++
	}
}

// Reveal withdraws the system if it hides a variable of some literals.
func (f *Finder) Reveal(lits ...cnf.Lit) {
	if f.system.hidesAny() && slices.ContainsFunc(lits, f.system.hides) {
		f.Withdraw()
	}
}

// Update makes the system fit the formula, in a run that has taken some ticks so far. It returns its
// work, and the ticks of the run after which it could do more, or 0 if it has nothing left to do.
func (f *Finder) Update(formula *Formula, run uint64) (ticks, wait uint64) {
	end := formula.Clauses.End()
	if f.system.hidesAny() {
		for lits := range formula.Clauses.From(f.checked) {
			f.Reveal(lits...)
		}
	}
	if f.checked = end; end > math.MaxUint32 || f.readingBytes(formula) > formula.Bytes {
		return 0, 0
	}
	before, share := f.stats.Ticks, uint64(f.opts.ParityEffort*float64(run))
	credit := func() uint64 { return max(f.earned+share, f.stats.Ticks) - f.stats.Ticks }
	needed := uint64(int(end-f.end)+2*formula.Vars+2-len(f.tallies)) / wordsPerTick
	if needed <= credit() {
		f.readOn(formula)
		// A new system costs a pass over the variables, and may make each worker load the clauses again.
		needed = max(f.wanted, uint64(formula.Vars/4+int(end)/16))
		if f.stale && needed <= credit() {
			f.rebuild(formula, credit())
			needed = max(needed, f.wanted)
		}
	}
	if f.end == end && !f.stale || f.opts.ParityEffort == 0 {
		return f.stats.Ticks - before, 0
	}
	lacking := max(f.stats.Ticks+needed, f.earned+share) - f.earned - share
	return f.stats.Ticks - before, uint64(min(float64(lacking+advance)/f.opts.ParityEffort, math.MaxInt64/2))
}

// readOn reads the formula's new clauses.
func (f *Finder) readOn(formula *Formula) {
	known, words := len(f.rows), int(formula.Clauses.End()-f.end)
	f.stats.Ticks += f.read(formula)
	for _, row := range f.rows[known:] {
		f.rowBytes += rowBytes(row)
	}
	if areMost(f.rows[known:], words) {
		f.earned += ticksPerRow * uint64(len(f.rows)-known)
	}
	f.stale = f.stale || len(f.rows) > known
}

// areMost reports whether the clauses of some rows are most of so many words.
func areMost(rows []xor.Row, words int) bool {
	for _, row := range rows {
		if n := len(row.Vars); n <= longest {
			words -= (n + 1) << n
		}
	}
	return words < 0
}

// rowBytes returns the memory of a row, which up to two lists hold.
func rowBytes(row xor.Row) int64 { return 64 + 4*int64(len(row.Vars)) }

// rebuild makes a new system, with as many matrices as some ticks pay for.
func (f *Finder) rebuild(formula *Formula, credit uint64) {
	slices.SortFunc(f.rows, func(a, b xor.Row) int { return cmp.Or(slices.Compare(a.Vars, b.Vars), compareBools(a.Odd, b.Odd)) })
	f.rows = slices.CompactFunc(f.rows, func(a, b xor.Row) bool { return a.Odd == b.Odd && slices.Equal(a.Vars, b.Vars) })
	b := builder{Formula: formula, opts: f.opts, credit: credit, spent: uint64(4*len(f.rows) + formula.Vars/4)}
	f.system = b.build(&f.reader)
	if f.system != nil {
		f.stats.Systems++
	}
	if f.system.hidesAny() {
		b.spent += uint64(formula.Clauses.End() / 16)
	}
	f.used, f.stats.Ticks, f.stale, f.wanted = b.used, f.stats.Ticks+b.spent, b.unpaid, 0
	if b.unpaid {
		f.wanted = 2 * credit
	}
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// Renumber takes the finder to a simplified formula, and returns its work in ticks.
// The rows of the last system stay, as far as they say something of the variables that are left. So an XOR
// is not lost when simplification shortens some of its clauses, or eliminates a variable that it shares.
func (f *Finder) Renumber(images cnf.Renumbering) (ticks uint64) {
	gone := func(v xor.Var) bool { return images[v] == cnf.Gone }
	var whole, broken []xor.Row
	for _, row := range f.used {
		if slices.ContainsFunc(row.Vars, gone) {
			broken = append(broken, row)
		} else {
			whole = append(whole, row)
		}
	}
	ticks = uint64(2 * len(f.used))
	if len(broken) > 0 {
		for _, part := range xor.Components(broken, len(images)) {
			reduced, work, _ := xor.Solve(part, gone, ticksPerRow*uint64(len(part)), mostBytes)
			whole, ticks = append(whole, reduced.Kept...), ticks+work
		}
	}
	flat.Release(f.tallies)
	f.stats.Ticks += ticks
	*f = Finder{opts: f.opts, earned: f.earned, reader: reader{stats: f.stats}}
	for _, row := range whole {
		// A unit or a contradiction that is lost here is lost for the search alone.
		if image := imageOf(row, images); len(image.Vars) > 1 {
			f.rows, f.rowBytes, f.stale = append(f.rows, image), f.rowBytes+rowBytes(image), true
		}
	}
	return ticks
}

// imageOf returns a row in a new numbering, which has each of its variables or a value for it.
func imageOf(row xor.Row, images cnf.Renumbering) xor.Row {
	vars, odd := make([]xor.Var, 0, len(row.Vars)), row.Odd
	for _, v := range row.Vars {
		switch image := images[v]; image {
		case cnf.True:
			odd = !odd
		case cnf.False:
		default:
			vars, odd = append(vars, xor.Var(image.Var())), odd != image.Negated()
		}
	}
	return xor.NewRow(vars, odd)
}
