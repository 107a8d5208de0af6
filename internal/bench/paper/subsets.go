package paper

import (
	"sync"

	"github.com/trigsat/trigsat/backend"
)

// subset is a set of the three values that a variable can have.
type subset uint8

const (
	isTrue subset = 1 << iota
	isFalse
	isUnset
)

// subsetCounts counts pairs of a variable and a full group, by the values that
// the variable takes in the group.
type subsetCounts [isTrue | isFalse | isUnset + 1]uint64

func (c *subsetCounts) share(s subset) float64 {
	total := uint64(0)
	for _, n := range c {
		total += n
	}
	return quotient(c[s], total)
}

// valuesIn returns the values that a change has in the snapshots of a mask.
func valuesIn(c backend.Change, mask uint32) (s subset) {
	if c.Set&c.True&mask != 0 {
		s |= isTrue
	}
	if c.Set&^c.True&mask != 0 {
		s |= isFalse
	}
	if ^c.Set&mask != 0 {
		s |= isUnset
	}
	return s
}

// history is one worker's last snapshot.
type history struct {
	last     []subset     // by variable, one value
	standing subsetCounts // how many variables have each value
}

func newHistory(vars int) history {
	h := history{last: make([]subset, vars+1)}
	for v := range h.last {
		h.last[v] = isUnset
	}
	h.standing[isUnset] = uint64(vars)
	return h
}

// advance moves past a group and returns the subsets in it, at the cost of its changes.
func (h *history) advance(g *backend.Group) subsetCounts {
	counts := h.standing
	for _, c := range g.Changes {
		before, after := h.last[c.Var], valuesIn(c, 1<<(backend.GroupSize-1))
		counts[before]--
		counts[valuesIn(c, g.Mask())]++
		h.standing[before]--
		h.standing[after]++
		h.last[c.Var] = after
	}
	return counts
}

// listener is a backend that counts subsets and reports nothing, so the worker
// searches as if it were alone.
type listener struct {
	mu       sync.Mutex // a solver that gives its backend up may leave a call running
	workers  []history
	inFlight []uint32 // the rounds' epochs
	counts   subsetCounts
}

func (l *listener) Info() backend.Info          { return backend.Info{Backend: "listener", OnHost: true} }
func (l *listener) Upload(*backend.Store) error { return nil }
func (l *listener) Close() error                { return nil }

func (l *listener) Reset(shape backend.Shape) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.workers, l.inFlight = make([]history, shape.Workers), nil
	for i := range l.workers {
		l.workers[i] = newHistory(shape.Vars)
	}
	return nil
}

func (l *listener) Launch(round *backend.Round) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for i := range round.Groups {
		g := &round.Groups[i]
		// A shorter group would have too few values.
		if counts := l.workers[g.Worker].advance(g); g.Snapshots == backend.GroupSize {
			for s, n := range counts {
				l.counts[s] += n
			}
		}
	}
	l.inFlight = append(l.inFlight, round.Epoch)
	return nil
}

func (l *listener) Collect(buf []backend.Report) (backend.Outcome, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.inFlight) == 0 {
		return backend.Outcome{}, backend.ErrIdle
	}
	out := backend.Outcome{Epoch: l.inFlight[0], Reports: buf[:0]}
	l.inFlight = l.inFlight[1:]
	return out, nil
}

func (l *listener) counted() subsetCounts {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.counts
}
