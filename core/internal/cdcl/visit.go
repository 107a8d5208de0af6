package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// For each literal that has become false, propagation reads its short clauses in the shared
// table, and then visits its watches in two passes.
// The first sifts out the watches whose
// blockers are true, which is most of them, with no branch on any value. The
// second reads the clauses of the rest, which by then are on their way from
// memory. One pass would mispredict about once for each clause that it reads.

// visitPortably propagates until a conflict, which it returns, or until the
// caller has to act: watches are delayed, or the next list is too long for open.
func (w *Worker) visitPortably() reason {
	t, ws := &w.trail, &w.watches
	for t.propagated < t.size && len(ws.delayed) == 0 {
		falsified := *flat.At(t.lits, t.propagated) ^ 1
		list := ws.of(falsified)
		if len(list) >= len(ws.open) {
			break
		}
		t.propagated++
		short := w.short.of(falsified)
		w.stats.Ticks += 1 + uint64((len(list)+2*len(short))/16)
		if found := w.visitShort(falsified, short); found != noReason {
			return found
		}
		open := ws.open[:sift(list, ws.open, t.values)]
		kept, found := w.visit(falsified, open, list[len(list)-len(open):])
		if ws.shorten(falsified, len(list)-len(open)+kept); found != noReason {
			return found
		}
	}
	return noReason
}

// visitShort goes through the table's clauses of a literal that has become false, and
// returns one that is in conflict, if any.
func (w *Worker) visitShort(falsified lit, short []others) reason {
	t := &w.trail
	for _, o := range short {
		switch t.value(o.first) + t.value(o.second) {
		case isFalse + isFalse:
			return shortReason(o.first, o.second)
		case isFalse + isUnset:
			if o.second != cnf.False {
				w.stats.Ticks += 2 // as for reading a watched clause, and assigning
			}
			if t.value(o.first) == isFalse {
				o.first, o.second = o.second, o.first
			}
			t.assign(o.first, shortReason(falsified, o.second))
		}
	}
	return noReason
}

// sift moves the watches whose blockers are true to the front of the list, and
// the others to open, which is longer than the list. It returns their number.
func sift(list, open []watch, values []value) (opened int) {
	for i, x := range list {
		*flat.At(list, i-opened), *flat.At(open, opened) = x, x
		opened += int(uint8(*flat.At(values, x.blocker)-1) >> 7)
	}
	return opened
}

// visit goes through open watches of a literal that has become false. It copies
// those that stay to back, which has room for all, and returns their number
// and a clause in conflict, if any.
func (w *Worker) visit(falsified lit, open, back []watch) (kept int, found reason) {
	t := &w.trail
	for i, x := range open {
		stays := flat.At(back, kept)
		*stays = x
		kept++
		if t.value(x.blocker) == isTrue {
			continue
		}
		other, why := x.blocker, binaryReason(falsified)
		found = binaryReason(other)
		if !x.binary() {
			w.stats.Ticks++
			c := w.clauses.at(x.ref)
			other = *c.at(0) ^ *c.at(1) ^ falsified
			stays.blocker = other
			if t.value(other) == isTrue {
				continue
			}
			if at, ok := c.search(t.values); ok {
				w.rewatch(c, at, falsified, *stays)
				kept--
				continue
			}
			found, why = reason(x.ref), reason(x.ref)
		}
		if t.value(other) == isFalse {
			return kept + copy(back[kept:], open[i+1:]), found
		}
		w.stats.Ticks += uint64(^x.ref & 1)
		t.assign(other, why)
	}
	return kept, noReason
}

// search looks for an unwatched literal that is not false, from where the last
// search ended and around (Gent, "Optimal implementation of watched literals").
func (c *clause) search(values []value) (uint32, bool) {
	for i := c.searched; i < c.size; i++ {
		if *flat.At(values, *c.at(i)) != isFalse {
			return i, true
		}
	}
	for i := uint32(2); i < c.searched; i++ {
		if *flat.At(values, *c.at(i)) != isFalse {
			return i, true
		}
	}
	return 0, false
}

// rewatch moves a clause's watch from a false literal to the one at an index.
func (w *Worker) rewatch(c *clause, at uint32, falsified lit, x watch) {
	w.stats.Ticks++
	ws, replacement := &w.watches, *c.at(at)
	c.searched = at
	*c.at(0), *c.at(1), *c.at(at) = x.blocker, replacement, falsified
	if !ws.addInPlace(replacement, x) {
		ws.delayed = append(ws.delayed, delayedWatch{replacement, x})
	}
}
