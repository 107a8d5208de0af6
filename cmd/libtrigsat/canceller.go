//go:build cgo

package main

import (
	"context"
	"sync"
	"time"
)

// foregroundTime is the least time that a call gets in the foreground. It is
// cancelled before it has had twice as much.
const foregroundTime = 2500 * time.Microsecond

// canceller gives a session's calls their contexts. A run of easy calls shares
// one context and one timer, so that none of them allocates or wakes a thread.
type canceller struct {
	mu     sync.Mutex
	ctx    context.Context // nil once it has ended
	cancel context.CancelCauseFunc

	running, brief bool   // of the present call
	number, seen   uint64 // the latest brief call, and the one that the timer last saw
	timer          *time.Timer
	ticking        bool
}

// begin returns the context for a call, which must be followed by end. A brief
// call ends with the foreground's time.
func (c *canceller) begin(brief bool) context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	if brief {
		c.number++
		if !c.ticking {
			c.wind()
		}
	}
	if c.ctx == nil {
		c.ctx, c.cancel = context.WithCancelCause(context.Background())
	}
	c.running, c.brief = true, brief
	return c.ctx
}

func (c *canceller) end() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.running, c.brief = false, false
}

// stop ends the present call, if there is one. With a nil cause that is no error.
func (c *canceller) stop(cause error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.abort(cause)
}

func (c *canceller) abort(cause error) {
	if c.running {
		c.cancel(cause)
		c.ctx = nil
	}
}

func (c *canceller) wind() {
	c.seen, c.ticking = c.number, true
	if c.timer == nil {
		c.timer = time.AfterFunc(foregroundTime, c.tick)
	} else {
		c.timer.Reset(foregroundTime)
	}
}

// tick cancels a brief call that has lasted since the timer was wound.
func (c *canceller) tick() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.ticking = false
	switch {
	case c.number != c.seen:
		c.wind()
	case c.brief:
		c.abort(nil)
	}
}
