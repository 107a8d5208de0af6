// Package memplan divides a solver's memory limit among its parts. A plan is a pure function
// of estimates, and is made before each stage. So workers come back when a simplification has
// made room.
//
// If the solver passes its limit all the same, each pass takes a further step: no symmetry
// fixing and a smaller pool, then fewer learned clauses, then fewer workers, then a last
// worker that starts afresh, and then ErrMemory.
package memplan

import (
	"errors"
	"fmt"
)

// ErrMemory says that no plan keeps the solver within its limit.
var ErrMemory = errors.New("the memory limit is reached")

// Needs are what a stage asks for. Sizes are estimates in bytes.
type Needs struct {
	Limit      int64 // 0 is none
	Formula    int64 // with the table that the workers share, and the tables of a checker
	Search     int64 // one worker's variables and its copies of clauses
	Snapshots  int64 // one worker's
	Simplifier int64 // symmetry fixing takes about as much again
	Workers    int

	MaySimplify bool // on this node
	Simplifying bool // a simplification is under way
	Fixing      bool // symmetry fixing is under way
	OverLimit   bool // the solver has been found to hold more than the limit, since the last plan
}

// Pressure is what earlier passes of the limit have left behind.
type Pressure struct {
	Passes        int  // how often the limit has been passed
	MaxWorkers    int  // 0 is no bound
	StartedAfresh bool // the last worker has started afresh in this call
}

// Plan is what a stage gets.
type Plan struct {
	Workers     int
	Pool        int64 // bytes for the pool and the exchange; 0 is no bound
	Learned     int64 // bytes for each worker's learned clauses; 0 is no bound
	Simplify    bool  // a simplification may begin
	Fix         bool  // symmetry fixing may go on
	StartAfresh bool  // the last worker is to forget all that it has learned
	Pressure    Pressure
}

const (
	// leastLearned is the room for learned clauses without which a worker is no use.
	leastLearned = 1 << 20
	// leastPool keeps the pool's bound from being 0, which is none.
	leastPool = 1 << 16
)

// Make returns the plan for a stage.
func Make(n Needs, pressure Pressure) (Plan, error) {
	if n.Limit == 0 {
		return Plan{Workers: n.Workers, Simplify: n.MaySimplify, Fix: true, Pressure: pressure}, nil
	}
	p, room := Plan{Pressure: pressure}, n.Limit-n.Formula
	if n.Search > room {
		return p, fmt.Errorf("%w: not one worker's copy of the formula fits", ErrMemory)
	}
	if p.Simplify = n.MaySimplify && n.Simplifier+n.Search <= room; p.Simplify || n.Simplifying {
		room -= n.Simplifier
	}
	if p.Fix = n.Fixing && n.Simplifier+n.Search <= room; p.Fix {
		room -= n.Simplifier
	}
	each := n.Search + n.Snapshots
	p.Workers = int(min(max(room/4*3/(each+2*leastLearned), 1), int64(n.Workers)))
	if pressure.MaxWorkers > 0 {
		p.Workers = min(p.Workers, pressure.MaxWorkers)
	}
	if n.OverLimit {
		if err := p.shrink(); err != nil {
			return p, err
		}
	}
	// Learned clauses lie in arrays that are up to half empty.
	spare, passes := max(room-int64(p.Workers)*each, 0), p.Pressure.Passes
	p.Pool = max(spare/4>>min(passes, 2), leastPool)
	p.Learned = max(spare/3/int64(p.Workers)>>min(passes/2, 1), leastLearned/8)
	return p, nil
}

// shrink takes the next step after the limit has been passed.
func (p *Plan) shrink() error {
	p.Fix = false // With the fixing go the proof steps that wait in memory for its end.
	switch p.Pressure.Passes++; {
	case p.Pressure.Passes <= 2:
	case p.Workers > 1:
		p.Workers -= (p.Workers + 7) / 8
		p.Pressure.MaxWorkers = p.Workers
	case p.Pressure.StartedAfresh:
		return ErrMemory
	default:
		p.StartAfresh, p.Pressure.StartedAfresh = true, true
	}
	return nil
}
