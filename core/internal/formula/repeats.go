package formula

// This file finds repeated clauses. A program may add the same clause before each of many easy calls. Those
// calls never come to a simplification, and every copy would slow down each later propagation and check.
// So the workers get a clause only once, and the checker watches it only once.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// clauseIndex finds equal clauses in a list that its owner keeps. Hashes only lead to
// the candidates, which the owner compares, so a collision never loses a clause.
type clauseIndex struct {
	// slots is a power of two in length, and probed linearly. A slot's key is a part of a
	// clause's hash, and its payload is 1 + the clause's position. A free slot is 0.
	slots []flat.Keyed
	used  int
}

func (x *clauseIndex) bytes() int64 { return flat.Bytes(x.slots) }

func (x *clauseIndex) clear() {
	clear(x.slots)
	x.used = 0
}

// home returns the slot at which the probes for a key start. It goes by the key's
// high bits, so that growth fills the new slots in order.
func (x *clauseIndex) home(key uint32) int {
	return int(uint64(key) << bits.TrailingZeros(uint(len(x.slots))) >> 32)
}

// repeats reports whether equal holds for the position of an earlier clause with this hash.
// If it holds for none, the clause is entered with its own position.
func (x *clauseIndex) repeats(hash uint64, position int, equal func(earlier int) bool) bool {
	if 4*x.used >= 3*len(x.slots) {
		x.grow()
	}
	key := uint32(hash >> 32)
	i := x.home(key)
	for ; x.slots[i] != 0; i = (i + 1) & (len(x.slots) - 1) {
		if x.slots[i].Key() == key && equal(int(x.slots[i].Payload()-1)) {
			return true
		}
	}
	if int64(position) < math.MaxUint32 {
		x.slots[i] = flat.Key(key, uint32(position+1))
		x.used++
	}
	return false
}

func (x *clauseIndex) grow() {
	old := x.slots
	x.slots = flat.Make[flat.Keyed](max(2*len(old), 32), 0)
	for _, slot := range old {
		if slot == 0 {
			continue
		}
		i := x.home(slot.Key())
		for x.slots[i] != 0 {
			i = (i + 1) & (len(x.slots) - 1)
		}
		x.slots[i] = slot
	}
	flat.Release(old)
}

// DropRepeats keeps from the workers any further clause that equals one of those added lately.
// The formula forgets the recent clauses when they reach the given number, and at each Adopt.
func (f *Formula) DropRepeats(remembered int) { f.remembered = remembered }

// isRepeat reports whether the workers have a normalized clause already. If they
// do not, the clause must be the next that they get.
func (f *Formula) isRepeat(image []cnf.Lit) bool {
	if f.remembered == 0 {
		return false
	}
	if f.recent.used >= f.remembered {
		f.recent.clear()
	}
	return f.recent.repeats(cnf.Hash(image), int(f.clauses.End()), func(earlier int) bool {
		return slices.Equal(f.clauses.At(cnf.Cursor(earlier)), image)
	})
}

// isRepeat reports whether an earlier clause has the same literals as the checker's last, in any order.
func (k *checker) isRepeat() bool {
	last := len(k.ends) - 1
	k.compared[0] = k.appendClause(k.compared[0][:0], last)
	return k.seen.repeats(cnf.Hash(k.compared[0]), last, func(earlier int) bool {
		k.compared[1] = k.appendClause(k.compared[1][:0], earlier)
		slices.Sort(k.compared[0])
		slices.Sort(k.compared[1])
		return slices.Equal(k.compared[0], k.compared[1])
	})
}

// appendClause appends the clause with a number, in the encoding of the workers' literals.
func (k *checker) appendClause(dst []cnf.Lit, number int) []cnf.Lit {
	for _, l := range k.lits[k.ends[number-1]:k.ends[number]] {
		dst = append(dst, cnf.Var(l.Var()).Pos()|cnf.Lit(uint32(l)>>31))
	}
	return dst
}
