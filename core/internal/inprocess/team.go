package inprocess

// This file gives a simplification the cores of other workers, which rest meanwhile.
//
// The lending worker goes on with its exchanges while the team's threads run, and its clock follows
// the thread that has done most. The clock moves in steps of a fixed size, each once all threads have
// passed it. So a deterministic run stays so, and yet no thread waits for another.

import (
	"slices"
	"sync"
)

// teamStep is the ticks by which the lending worker's clock moves at a time.
const teamStep = 50_000

// Resize implements simplify.Team. Workers begin and end their rest only between stages, so
// the job suspends itself, which ends the stage.
func (s *simplification) Resize(threads int) bool {
	if threads == s.threads {
		return true
	}
	s.threads = threads
	return s.suspend()
}

// Run implements simplify.Team.
func (s *simplification) Run(count int, task func(i int, pace func(ticks uint64) bool)) (ticks uint64, ok bool) {
	t := &team{ticks: make([]uint64, count), ended: make([]bool, count)}
	t.advanced.L, t.resumed.L = &t.mu, &t.mu
	var threads sync.WaitGroup
	defer threads.Wait()
	for i := range count {
		threads.Go(func() {
			task(i, func(ticks uint64) bool { return t.pace(i, ticks) })
			t.end(i)
		})
	}
	for clock := uint64(0); ; {
		most, all, more := t.await(clock + teamStep)
		s.ticks += all - ticks
		step := most - clock
		if clock, ticks = most, all; !s.worker.Pass(step) {
			t.set(suspended)
			if !s.suspend() {
				t.set(stopped)
				return ticks, false
			}
			t.set(running)
		}
		if !more {
			return ticks, true
		}
	}
}

type teamState int

const (
	running teamState = iota
	suspended
	stopped
)

// team is the threads of one call of Run.
type team struct {
	mu       sync.Mutex
	advanced sync.Cond // a thread has passed the mark, or has ended
	resumed  sync.Cond // the state has changed
	state    teamState
	mark     uint64   // the ticks that await waits for
	ticks    []uint64 // by thread
	ended    []bool   // by thread
}

// pace counts a thread's ticks, waits while the job is suspended, and reports whether the thread goes on.
func (t *team) pace(thread int, ticks uint64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	before := t.ticks[thread]
	if t.ticks[thread] += ticks; before <= t.mark && t.ticks[thread] > t.mark {
		t.advanced.Signal()
	}
	for t.state == suspended {
		t.resumed.Wait()
	}
	return t.state == running
}

func (t *team) end(thread int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.ended[thread] = true
	t.advanced.Signal()
}

func (t *team) set(state teamState) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.state = state
	t.resumed.Broadcast()
}

// await waits until each thread has ended or passed a mark. Of their ticks up to the mark, it
// returns the largest and the sum. It also reports whether any thread has passed the mark.
func (t *team) await(mark uint64) (most, all uint64, more bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.mark = mark
	for i := range t.ticks {
		for !t.ended[i] && t.ticks[i] <= mark {
			t.advanced.Wait()
		}
		all += min(t.ticks[i], mark)
	}
	most = slices.Max(t.ticks)
	return min(most, mark), all, most > mark
}
