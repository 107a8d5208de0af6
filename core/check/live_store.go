package check

// This file has the clauses of a Live. Only the thread that takes the steps changes them, and never
// while lemmas are checked. Propagation goes by lists of all occurrences and not by watches, so it
// writes to no clause, and a thread needs no copy of any.

import (
	"math"
	"math/bits"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/hinted"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// liveArena holds clauses in the order of their steps: a header, and then the literals, none twice and
// the first one as written. So a ref also tells a time. No clause is a tautology. A header of zeros stands at noRef.
type liveArena []lit

// The words of a header.
const (
	keyWord    = iota
	nextWord   // the next older clause in the key's bucket
	deathWord  // the end of the arena when the clause was deleted, or never
	numberWord // for LRAT
	sizeWord   // the size, above the tier
	liveHeader

	tierBits = 2
	never    = math.MaxUint32

	firstLive ref = liveHeader
)

func (a liveArena) key(c ref) hinted.Key      { return hinted.Key(a[c+keyWord]) }
func (a liveArena) next(c ref) ref            { return ref(a[c+nextWord]) }
func (a liveArena) number(c ref) clauseNumber { return clauseNumber(a[c+numberWord]) }
func (a liveArena) tier(c ref) tier           { return tier(a[c+sizeWord] & (1<<tierBits - 1)) }
func (a liveArena) after(c ref) ref           { return c + liveHeader + ref(a[c+sizeWord]>>tierBits) }
func (a liveArena) lits(c ref) []lit          { return a[c+liveHeader : a.after(c)] }
func (a liveArena) deleted(c ref) bool        { return a[c+deathWord] != never }

// liveAt reports whether a clause was added, and not yet deleted, when a lemma came.
func (a liveArena) liveAt(c, lemma ref) bool { return c < lemma && ref(a[c+deathWord]) > lemma }

// tier says how soon propagation turns to a clause. Lemmas without hints come from simplification, which
// reads the irredundant clauses and a few short learned ones. Most clauses are long learned ones.
type tier uint8

const (
	mainTier  tier = iota // the formula, the lemmas without hints, and clauses of up to two literals
	shortTier             // other short lemmas
	longTier
	tiers
)

// shortSize is the most literals in a clause of shortTier. Tests lower it.
var shortSize = 8

func tierOf(size int, hasHints bool) tier {
	switch {
	case !hasHints || size <= 2:
		return mainTier
	case size <= shortSize:
		return shortTier
	}
	return longTier
}

// occurrence is an entry in a literal's list. It has two other literals of the clause, or alwaysFalse
// for those that the clause lacks. Their values mostly show that the clause need not be read.
type occurrence struct {
	first, second lit
	clause        ref
}

// occurrences has a list for each literal, oldest clause first, in one array.
type occurrences struct {
	places  []place // by literal
	entries []occurrence
	listed  ref // the clauses from here on are not in the lists
}

// place is where a list lies.
type place struct{ start, size, room uint32 }

func (o *occurrences) of(l lit) []occurrence {
	if int(l) >= len(o.places) {
		return nil
	}
	p := o.places[l]
	return o.entries[p.start : p.start+p.size]
}

// buckets has, for the low bits of each key, the newest clause. Its length is a power of two.
type buckets []ref

func (b buckets) of(key hinted.Key) *ref { return &b[int(key)&(len(b)-1)] }

// unit is a fixed literal.
type unit struct {
	lit    lit
	clause ref
}

// liveStore has the live clauses, and those that were deleted since the last compaction.
type liveStore struct {
	budget *budget

	// The variables are numbered in the order of their appearance. The formula's size is not
	// known ahead, so a name goes in the map if it is far higher than the literals so far are many.
	dense    []lit // by name: the positive literal, or 0
	sparse   map[int]lit
	names    []dimacs.Lit // by variable
	literals int          // that have been read
	// lowestFresh is above the variables of the formula and of longTier.
	lowestFresh int

	arena   liveArena
	count   int          // the clauses in the arena
	last    clauseNumber // of the latest clause
	waste   int          // the words of deleted clauses, and the steps that were spent on passing over those
	buckets buckets
	hashed  ref // the clauses from here on are in no bucket
	lists   [tiers]occurrences

	units  []unit // in the order of their steps
	unitOf []ref  // by variable: the clause that has fixed it, or noRef
	clash  ref    // the first clause that is empty, or the negation of a unit; or noRef

	marked []bool // by literal: scratch, all false between uses
	lits   []lit  // the clause being read
}

func (s *liveStore) setUp() {
	s.sparse, s.hashed = map[int]lit{}, firstLive
	s.arena, s.buckets = extend(s.budget, s.arena, liveHeader), extend(s.budget, s.buckets, 1)
	s.newVariable(0)
}

func (s *liveStore) newVariable(name int) lit {
	if len(s.names) > maxVars {
		panic(overBudget{})
	}
	s.names, s.unitOf = push(s.budget, s.names, dimacs.Lit(name)), push(s.budget, s.unitOf, noRef)
	s.marked = extend(s.budget, s.marked, 2)
	return lit(len(s.names)-1) << 1
}

// in returns the checker's literal. It changes nothing if it has seen the variable before.
func (s *liveStore) in(l dimacs.Lit) lit {
	v, sign := l.Var(), lit(uint32(l)>>31)
	if v < len(s.dense) && s.dense[v] != 0 {
		return s.dense[v] | sign
	}
	return s.rareVariable(v) | sign
}

func (s *liveStore) rareVariable(name int) lit {
	if l, known := s.sparse[name]; known {
		return l
	}
	l := s.newVariable(name)
	if name < 1<<16+8*s.literals {
		s.dense = extend(s.budget, s.dense, max(name+1-len(s.dense), 0))
		s.dense[name] = l
	} else {
		s.budget.takeEntry(perMapEntry)
		s.sparse[name] = l
	}
	return l
}

func (s *liveStore) out(l lit) dimacs.Lit { return s.names[l>>1] * (1 - 2*dimacs.Lit(l&1)) }

// spell appends a clause to dst, in the proof's numbering.
func (s *liveStore) spell(dst []dimacs.Lit, lits []lit) []dimacs.Lit {
	for _, l := range lits {
		dst = append(dst, s.out(l))
	}
	return dst
}

func (s *liveStore) quote(lits []lit) string { return stream.Quote(s.spell(nil, lits)) }

// read puts a clause in s.lits, without its repeats.
func (s *liveStore) read(clause []dimacs.Lit) (key hinted.Key, tautology bool) {
	var sum hinted.Sum
	s.literals += len(clause)
	lits := reserve(s.budget, s.lits[:0], len(clause))
	for _, external := range clause {
		if l := s.in(external); !s.marked[l] {
			s.marked[l], tautology = true, tautology || s.marked[l.not()]
			lits, sum = append(lits, l), sum.With(external)
		}
	}
	s.lits = lits
	s.mark(false)
	return sum.Key(), tautology
}

func (s *liveStore) mark(on bool) {
	for _, l := range s.lits {
		s.marked[l] = on
	}
}

// number returns the next clause's number, which wraps around in a long run that writes no LRAT.
func (s *liveStore) number() clauseNumber {
	s.last++
	return s.last
}

// add stores s.lits.
func (s *liveStore) add(key hinted.Key, t tier) ref {
	if int64(len(s.arena))+liveHeader+int64(len(s.lits)) >= never {
		panic(overBudget{})
	}
	c := ref(len(s.arena))
	s.arena = append(reserve(s.budget, s.arena, liveHeader+len(s.lits)), lit(key), 0, never, lit(s.number()), lit(len(s.lits))<<tierBits|lit(t))
	s.arena, s.count = append(s.arena, s.lits...), s.count+1
	if t == longTier {
		s.lowestFresh = max(s.lowestFresh, slices.Max(s.lits).variable()+1)
	}
	s.noteUnit(c)
	return c
}

// noteUnit takes note of a clause of one literal or none.
func (s *liveStore) noteUnit(c ref) {
	switch lits := s.arena.lits(c); {
	case len(lits) > 1:
	case len(lits) == 1 && s.unitOf[lits[0].variable()] == noRef:
		s.unitOf[lits[0].variable()], s.units = c, push(s.budget, s.units, unit{lits[0], c})
	case s.clash == noRef && (len(lits) == 0 || s.arena.lits(s.unitOf[lits[0].variable()])[0] != lits[0]):
		s.clash = c
	}
}

// hashNew puts the new clauses in their buckets.
func (s *liveStore) hashNew() {
	if s.count > len(s.buckets)/2 {
		release(s.budget, &s.buckets)
		s.buckets, s.hashed = extend(s.budget, s.buckets, 2<<bits.Len(uint(s.count))), firstLive
	}
	for ; int(s.hashed) < len(s.arena); s.hashed = s.arena.after(s.hashed) {
		head := s.buckets.of(s.arena.key(s.hashed))
		s.arena[s.hashed+nextWord], *head = lit(*head), s.hashed
	}
}

// delete deletes the newest copy of a clause, and reports whether there is one. Units stay for ever.
func (s *liveStore) delete(clause []dimacs.Lit) bool {
	key, _ := s.read(clause)
	if len(s.lits) < 2 {
		return false
	}
	s.hashNew()
	s.mark(true)
	defer s.mark(false)
	a := s.arena
	for c := *s.buckets.of(key); c != noRef; c = a.next(c) {
		if a.deleted(c) {
			s.waste++
		} else if lits := a.lits(c); a.key(c) == key && len(lits) == len(s.lits) && !slices.ContainsFunc(lits, func(l lit) bool { return !s.marked[l] }) {
			a[c+deathWord] = lit(len(a))
			s.waste += liveHeader + len(lits)
			return true
		}
	}
	return false
}

// leastWaste is the waste that a small store tolerates. Tests lower it.
var leastWaste = 1 << 18

// wasteful reports whether a compaction would repay its time.
func (s *liveStore) wasteful() bool { return s.waste > leastWaste+len(s.arena)/3+len(s.marked) }

// compact frees the deleted clauses. It keeps the order of the others, and of the units.
func (s *liveStore) compact() {
	old := s.arena
	s.arena, s.count, s.waste, s.hashed, s.clash = old[:firstLive], 0, 0, firstLive, noRef
	for _, u := range s.units {
		s.unitOf[u.lit.variable()] = noRef
	}
	s.units = s.units[:0]
	for c := firstLive; int(c) < len(old); {
		next, to := old.after(c), ref(len(s.arena))
		if !old.deleted(c) {
			s.arena, s.count = append(s.arena, old[c:next]...), s.count+1
			s.noteUnit(to)
		}
		c = next
	}
	clear(s.buckets)
	for t := range s.lists {
		release(s.budget, &s.lists[t].places)
		release(s.budget, &s.lists[t].entries)
		s.lists[t].listed = noRef
	}
}

// listNew enters the new clauses of a tier in the lists of their literals.
func (s *liveStore) listNew(t tier) {
	o, a := &s.lists[t], s.arena
	clauses := func(yield func(ref) bool) {
		for c := max(o.listed, firstLive); int(c) < len(a) && (a.tier(c) != t || yield(c)); {
			c = a.after(c)
		}
	}
	if o.listed == noRef {
		for c := range clauses {
			o.cover(s.budget, len(s.marked))
			for _, l := range a.lits(c) {
				o.places[l].room++
			}
		}
		o.layOut(s.budget)
	}
	for c := range clauses {
		o.cover(s.budget, len(s.marked))
		var head [3]lit // whose zero is alwaysFalse
		copy(head[:], a.lits(c))
		for i, l := range a.lits(c) {
			entry := occurrence{head[0], head[1], c}
			if i < 2 {
				entry.first, entry.second = head[1-i], head[2]
			}
			o.enter(s.budget, l, entry)
		}
	}
	o.listed = ref(len(a))
}

// cover gives each literal a list.
func (o *occurrences) cover(b *budget, literals int) {
	if len(o.places) < literals {
		o.places = extend(b, o.places, literals-len(o.places))
	}
}

// layOut gives the empty lists their room.
func (o *occurrences) layOut(b *budget) {
	var end uint32 // The arena's words bound this sum.
	for l := range o.places {
		o.places[l].start, end = end, end+o.places[l].room
	}
	o.entries = reserve(b, o.entries, int(end)+int(end)/2)[:end]
}

// enter appends to a list. A full one moves to the end of the array.
func (o *occurrences) enter(b *budget, l lit, entry occurrence) {
	p := &o.places[l]
	if p.size == p.room {
		start, room := len(o.entries), 2*int(p.size)+2
		if int64(start)+int64(room) > math.MaxUint32 {
			panic(overBudget{})
		}
		o.entries = extend(b, o.entries, room)
		copy(o.entries[start:], o.of(l))
		p.start, p.room = uint32(start), uint32(room)
	}
	o.entries[p.start+p.size] = entry
	p.size++
}
