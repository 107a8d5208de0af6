package parity

// This file keeps a formula's XOR constraints from stage to stage, and decides when a new System is due.
//
// The work is done between stages, while all workers wait. So it has a credit: a little in advance,
// a share of the run's ticks, and more for a formula that is mostly XORs or whose matrices pay. What
// the credit does not cover is tried again once the run has earned more.

import (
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
	// The share of the run's ticks is payingEffort times as large while the matrices pay.
	payingEffort = 20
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
	// Paying says that the matrices so far have paid for their work in the search.
	Paying bool
	// Stopped reports whether the call has ended. The matrices that are still to be made then wait for the next Update.
	Stopped func() bool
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
	rowsRead int        // in the present numbering
	rowBytes int64
	credit
}

// credit is what a Finder may spend. It outlasts a renumbering.
type credit struct {
	earned   float64 // in ticks, so far
	run      uint64  // the run's ticks whose share is in that
	rowsPaid int     // that have earned ticksPerRow; reading them again earns nothing
	hid      bool    // the last system hid variables, so the search depends on it
}

// NewFinder returns a finder that has read nothing.
func NewFinder(opts *Options) *Finder { return &Finder{opts: opts, credit: credit{earned: advance}} }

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
	effort, before := f.opts.ParityEffort, f.stats.Ticks
	if formula.Paying || f.hid {
		effort *= payingEffort
	}
	f.earned, f.run = f.earned+float64(effort*float64(run-f.run)), run
	needed := uint64(int(end-f.end)+2*formula.Vars+2-len(f.tallies)) / wordsPerTick
	if needed <= f.left() {
		f.readOn(formula)
		// A new system costs a pass over the variables, and may make each worker load the clauses again.
		needed = max(f.wanted, uint64(formula.Vars/4+int(end)/16))
		if f.stale && needed <= f.left() {
			f.rebuild(formula)
			needed = max(needed, f.wanted)
		}
	}
	if f.end != end || f.stale {
		wait = uint64(min((max(float64(f.stats.Ticks+needed)-f.earned, 0)+advance)/effort, math.MaxInt64/2))
	}
	return f.stats.Ticks - before, wait
}

// left returns the credit that has not been spent.
func (f *Finder) left() uint64 {
	return uint64(min(max(f.earned-float64(f.stats.Ticks), 0), math.MaxInt64/2))
}

// readOn reads the formula's new clauses.
func (f *Finder) readOn(formula *Formula) {
	known, words, covered := len(f.rows), int(formula.Clauses.End()-f.end), f.xorWords+f.exactlyOneWords
	f.stats.Ticks += f.read(formula)
	for _, row := range f.rows[known:] {
		f.rowBytes += rowBytes(row)
	}
	f.rowsRead += len(f.rows) - known
	if 2*(f.xorWords+f.exactlyOneWords-covered) > words && f.rowsRead > f.rowsPaid {
		f.earned, f.rowsPaid = f.earned+float64(ticksPerRow*(f.rowsRead-f.rowsPaid)), f.rowsRead
	}
	f.stale = f.stale || len(f.rows) > known
}

// rowBytes returns the memory of a row, which up to two lists hold.
func rowBytes(row xor.Row) int64 { return 64 + 4*int64(len(row.Vars)) }

// rebuild makes a new system, with as many matrices as the credit pays for.
func (f *Finder) rebuild(formula *Formula) {
	// Of equal rows one is enough. Two that differ only in their parity contradict each other, and both stay.
	slices.SortStableFunc(f.rows, func(a, b xor.Row) int { return slices.Compare(a.Vars, b.Vars) })
	f.rows = slices.CompactFunc(f.rows, func(a, b xor.Row) bool { return a.Odd == b.Odd && slices.Equal(a.Vars, b.Vars) })
	b := builder{Formula: formula, opts: f.opts, credit: f.left(), spent: uint64(4*len(f.rows) + formula.Vars/4)}
	f.system = b.build(&f.reader)
	if f.system != nil {
		f.stats.Systems++
	}
	if f.hid = f.system.hidesAny(); f.hid {
		b.spent += uint64(formula.Clauses.End() / 16)
	}
	f.used, f.stats.Ticks, f.stale, f.wanted = b.used, f.stats.Ticks+b.spent, b.unpaid || b.stopped, 0
	if b.unpaid {
		f.wanted = 2 * b.credit
	}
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
	*f = Finder{opts: f.opts, credit: f.credit, reader: reader{stats: f.stats}}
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
