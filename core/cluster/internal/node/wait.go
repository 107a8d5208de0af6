package node

// This file has the ways in which a node's goroutines wait for each other and for time to pass.

import (
	"context"
	"time"
)

// Signal wakes one goroutine, and stays raised while that goroutine is busy. Its capacity must be 1.
type Signal chan struct{}

// Raise never waits.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// Wait takes a value from a channel and reports true, or reports false once ctx has ended.
func Wait[T any](ctx context.Context, c <-chan T) bool {
	select {
	case <-ctx.Done():
		return false
	case <-c:
		return true
	}
}

// Sleep waits for a time and reports true, or reports false once ctx has ended.
func Sleep(ctx context.Context, d time.Duration) bool { return Wait(ctx, time.After(d)) }
