package exchange

// This file decides which worker runs a subscriber, and when.

import (
	"sync"
	"sync/atomic"
)

// Turn lets threads run a subscriber one at a time. During a stage no thread waits for the
// lock: a thread that finds it taken goes back to its own work. Each worker counts its own
// periods since the last turn, so only a thread that tries for a turn writes here.
type Turn struct {
	sync.Mutex
	taken atomic.Uint64
}

// sighting is what a worker knows of a Turn.
type sighting struct {
	taken   uint64
	periods int // whole ones of the worker's, in which taken has not changed
}

// Take locks the turn and reports true, unless another thread holds it. The caller then unlocks it.
func (t *Turn) Take() bool {
	if !t.TryLock() {
		return false
	}
	t.taken.Add(1)
	return true
}

// TakeAfter is called at the end of each of a worker's periods. It is Take, if nobody has taken
// the turn for so many of those.
func (t *Turn) TakeAfter(m *Mailbox, periods int) bool {
	s := m.sightings[t]
	if taken := t.taken.Load(); taken != s.taken {
		s = sighting{taken: taken}
	} else {
		s.periods++
	}
	mine := s.periods >= periods && t.Take()
	if mine {
		s = sighting{taken: t.taken.Load()}
	}
	m.sightings[t] = s
	return mine
}
