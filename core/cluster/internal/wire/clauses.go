package wire

// This file encodes clauses. A clause is its length, and then each literal's distance from the
// literal before. A decoded clause is safe for a worker: it has no constant and no variable twice.

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// maxVars bounds the workers' variables, which include those that simplification adds.
const maxVars = 1<<30 - 1

// LiteralBytes is the most bytes that an encoded parcel takes for each literal.
const LiteralBytes = binary.MaxVarintLen32 + 3

// clauseCoder codes a series of clauses.
type clauseCoder struct {
	*coder
	last         int64 // the literal before
	lits, sorted []cnf.Lit
}

func (c *clauseCoder) putClause(lits []cnf.Lit) {
	data := binary.AppendUvarint(c.data, uint64(len(lits)))
	for _, l := range lits {
		data, c.last = binary.AppendVarint(data, int64(l)-c.last), int64(l)
	}
	c.data = data
}

// getClause returns a clause that is valid until the next call, or nil after an error.
func (c *clauseCoder) getClause(size, vars int) []cnf.Lit {
	n := c.length(0, size)
	lits, data, last := c.lits[:0], c.data, c.last
	for range n {
		step, used := binary.Varint(data)
		last += step
		if used <= 0 || last < 2 || last/2 > int64(vars) {
			c.fail("has a literal of no variable")
			return nil
		}
		lits, data = append(lits, cnf.Lit(last)), data[used:]
	}
	c.lits, c.data, c.last = lits, data, last
	if n == 0 || c.repeats(lits) {
		c.fail("has a clause that is empty or repeats a variable")
		return nil
	}
	return lits
}

func (c *clauseCoder) repeats(lits []cnf.Lit) bool {
	const short = 24 // up to which comparing all pairs is faster than sorting
	if len(lits) > short {
		var keep bool
		c.sorted, keep = cnf.Normalize(append(c.sorted[:0], lits...))
		return !keep || len(c.sorted) < len(lits)
	}
	for i, l := range lits {
		if slices.ContainsFunc(lits[:i], func(k cnf.Lit) bool { return k.Var() == l.Var() }) {
			return true
		}
	}
	return false
}

// parcel codes a parcel. The receiver must still check that the parcel's revision has all its variables.
func (c *coder) parcel(at **remote.Parcel) {
	if c.decoding {
		*at = new(remote.Parcel)
	}
	p, clauses := *at, clauseCoder{coder: c}
	number(c, &p.Revision, math.MaxInt64)
	n := c.length(p.Len(), math.MaxInt32)
	if !c.decoding {
		for lits, glue := range p.All() {
			c.put(uint64(glue))
			clauses.putClause(lits)
		}
		return
	}
	for range n {
		glue := c.get(math.MaxUint8)
		lits := clauses.getClause(remote.MaxParcelClause, maxVars)
		if lits == nil {
			return
		}
		p.Add(lits, int(glue))
	}
}

func (c *coder) clauses(at **cnf.Clauses, vars int) {
	if c.decoding {
		*at = new(cnf.Clauses)
	}
	list, clauses := *at, clauseCoder{coder: c}
	n := c.length(list.Len(), math.MaxInt)
	if !c.decoding {
		c.data = slices.Grow(c.data, n+2*list.Literals())
		for lits := range list.All() {
			clauses.putClause(lits)
		}
		return
	}
	// Each length and each literal has exactly one byte below 128, its last.
	words := 0
	for _, b := range c.data {
		words += int(^b >> 7)
	}
	list.Grow(0, words)
	for range n {
		lits := clauses.getClause(vars, vars)
		if lits == nil {
			return
		}
		list.Add(lits...)
	}
}
