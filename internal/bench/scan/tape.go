package scan

import (
	"errors"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/litorder"
)

// marksPerTrack is the number of places at which a replay can enter a track.
const marksPerTrack = 32

var errTooShort = errors.New("the run ended before there was enough to record; give a harder formula, or a longer --record")

// tape is a recording cut in two. The earlier part gives the pool and the
// order of its literals, as the solver has them after reducing its pool. The
// later part gives the snapshots, which that order has therefore never seen.
type tape struct {
	vars    int
	clauses [][]backend.Lit // as learned
	ranker  *litorder.Ranker
	tracks  []track
}

// track is one worker's groups of the later part.
type track struct {
	groups []backend.Group
	marks  []mark // spread evenly
}

// mark is a group, and the snapshot that it differs from.
type mark struct {
	group  int
	before assignment
}

// assignment has, for each variable, bit 0 for set and bit 1 for true.
type assignment []uint8

// advance moves to the group's last snapshot.
func (a assignment) advance(g *backend.Group) {
	for _, c := range g.Changes {
		a[c.Var] = uint8(c.Set>>31 | c.True>>31<<1)
	}
}

// jump moves to another assignment, and returns the changes that do so.
func (a assignment) jump(to assignment) (changes []backend.Change) {
	for v, x := range to {
		if a[v] != x {
			a[v] = x
			changes = append(changes, backend.Change{Var: backend.Var(v), Set: -uint32(x & 1), True: -uint32(x >> 1)})
		}
	}
	return changes
}

// cut returns the first round of the later part. That is the last quarter of
// the groups, or up to half of them if that gives a worker a full backlog.
func (r recording) cut() int {
	total := 0
	for _, round := range r {
		total += len(round.Groups)
	}
	later := max(total/4, min(total/2, 2*backend.MaxDepth*r[0].Shape.Workers))
	cut := len(r)
	for ; later > 0; later -= len(r[cut].Groups) {
		cut--
	}
	return cut
}

func newTape(r recording) (*tape, error) {
	if len(r) == 0 {
		return nil, errTooShort
	}
	shape, cut := r[0].Shape, r.cut()
	t, seen := &tape{vars: shape.Vars, ranker: litorder.New(shape)}, 0
	for _, round := range r[:cut] {
		// What a reduction keeps has been taken from the pools before it.
		if !round.Refilled || len(t.clauses) == 0 {
			t.clauses = append(t.clauses, round.Pool[seen:]...)
		}
		seen = len(round.Pool)
		t.ranker.Observe(&round.Round)
	}
	if cut == len(r) || len(t.clauses) == 0 {
		return nil, errTooShort
	}
	for worker := range shape.Workers {
		if later := r[cut:].groupsOf(worker); len(later) > 0 {
			t.tracks = append(t.tracks, newTrack(t.vars, r[:cut].groupsOf(worker), later))
		}
	}
	return t, nil
}

func (r recording) groupsOf(worker int) (groups []backend.Group) {
	for _, round := range r {
		for _, g := range round.Groups {
			if g.Worker == worker {
				groups = append(groups, g)
			}
		}
	}
	return groups
}

func newTrack(vars int, earlier, later []backend.Group) track {
	t, now := track{groups: later}, make(assignment, vars+1)
	for i := range earlier {
		now.advance(&earlier[i])
	}
	for i := range later {
		if i*marksPerTrack >= len(t.marks)*len(later) {
			t.marks = append(t.marks, mark{i, slices.Clone(now)})
		}
		now.advance(&later[i])
	}
	return t
}

// pools is one pool with its literals in two orders.
type pools struct{ learned, ordered backend.Store }

// pools returns a pool of n clauses: an even sample of the recorded ones, or
// all of them again and again. With once, the pool as learned repeats none.
func (t *tape) pools(n int, once bool) *pools {
	p, distinct := new(pools), min(n, len(t.clauses))
	learned, ordered := make([][]backend.Lit, distinct), make([][]backend.Lit, distinct)
	for i := range distinct {
		learned[i] = t.clauses[int(int64(i)*int64(len(t.clauses))/int64(distinct))]
		ordered[i] = slices.Clone(learned[i])
		t.ranker.Order(ordered[i])
	}
	p.ordered.Grow(n, int(float64(n)*t.meanLength()))
	for i := range n {
		if i < distinct || !once {
			p.learned.Add(learned[i%distinct])
		}
		p.ordered.Add(ordered[i%distinct])
	}
	return p
}

// meanLength returns the mean number of literals in a clause.
func (t *tape) meanLength() float64 {
	lits := 0
	for _, c := range t.clauses {
		lits += len(c)
	}
	return float64(lits) / float64(len(t.clauses))
}

// script is the rounds that every backend replays.
type script struct {
	shape backend.Shape
	takes []take
	// rewind follows the takes and unsets all variables, so that they can be played again.
	rewind backend.Round
}

// take is one timed round.
type take struct {
	// seek is run first, untimed, to give the workers the snapshots that the
	// round differs from.
	seek backend.Round
	// passes is the round: whole, or cut up. numbers gives the number that
	// each of their groups has in the whole round.
	passes  []backend.Round
	numbers [][]uint32
}

// script returns rounds from all over the tracks. Each worker plays successive
// groups; where there are more workers than tracks, they play different parts.
// It returns nil if no track is long enough.
func (t *tape) script(rounds, groups, workers int) *script {
	depth := (groups + workers - 1) / workers
	var tracks []track
	for _, tr := range t.tracks {
		tr.marks = slices.DeleteFunc(slices.Clone(tr.marks), func(m mark) bool { return m.group+depth > len(tr.groups) })
		if len(tr.marks) > 0 {
			tracks = append(tracks, tr)
		}
	}
	if len(tracks) == 0 {
		return nil
	}
	s := &script{shape: backend.Shape{Vars: t.vars, Workers: workers, Depth: depth}, takes: make([]take, rounds)}
	for i := range s.takes {
		s.takes[i].passes, s.takes[i].numbers = make([]backend.Round, 1), make([][]uint32, 1)
	}
	sharing := (workers + len(tracks) - 1) / len(tracks)
	for w := range workers {
		tr, now := tracks[w%len(tracks)], make(assignment, t.vars+1)
		for i := range s.takes {
			m, tk := tr.marks[(w/len(tracks)*rounds+i)*len(tr.marks)/(sharing*rounds)], &s.takes[i]
			tk.seek.Groups = append(tk.seek.Groups, backend.Group{Worker: w, Snapshots: 1, Changes: now.jump(m.before)})
			for _, g := range tr.groups[m.group:][:(groups+workers-1-w)/workers] {
				g.Worker = w
				now.advance(&g)
				tk.numbers[0] = append(tk.numbers[0], uint32(len(tk.numbers[0])))
				tk.passes[0].Groups = append(tk.passes[0].Groups, g)
			}
		}
		s.rewind.Groups = append(s.rewind.Groups, backend.Group{Worker: w, Snapshots: 1, Changes: now.jump(make(assignment, t.vars+1))})
	}
	return s
}

// passGroups is the most groups that two levels of aggregates cover.
const passGroups = 32

// split returns the script with each round cut into passes of passGroups
// groups, as they would come if the workers' backlogs were kept short.
func (s *script) split() *script {
	cut := &script{shape: s.shape, rewind: s.rewind}
	for _, whole := range s.takes {
		groups := whole.passes[0].Groups
		age := make([]int, len(groups))
		for g := 1; g < len(groups); g++ {
			if groups[g].Worker == groups[g-1].Worker {
				age[g] = age[g-1] + 1
			}
		}
		order := slices.Clone(whole.numbers[0])
		slices.SortStableFunc(order, func(a, b uint32) int { return age[a] - age[b] })
		tk := take{seek: whole.seek}
		for numbers := range slices.Chunk(order, passGroups) {
			slices.Sort(numbers)
			var pass backend.Round
			for _, g := range numbers {
				pass.Groups = append(pass.Groups, groups[g])
			}
			tk.passes, tk.numbers = append(tk.passes, pass), append(tk.numbers, numbers)
		}
		cut.takes = append(cut.takes, tk)
	}
	return cut
}
