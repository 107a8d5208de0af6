package check

// This file is the checker that runs beside a search. It checks every lemma, forward, and frees each
// deleted clause, as Schreiber's ImpCheck does ("Trusted scalable SAT solving with on-the-fly LRAT
// checking", SAT 2024).
//
// One thread stores a batch of steps unchecked. The store then tells which clauses were live at each
// lemma of the batch, and no longer changes. So any thread can check any of those lemmas, and the
// threads share all clauses. The proof holds as far as all of its batches have passed.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/hinted"
	"github.com/trigsat/trigsat/core/internal/stream"
)

// LiveOptions configures a [Live]. The zero value checks DRAT on one thread.
type LiveOptions struct {
	// Threads is the most goroutines that check lemmas; 0 means 1. The verdict does not depend on it.
	// The same steps and the same number give the same LRAT.
	Threads int
	// Memory limits the checker's tables, as in Options.
	Memory int64
	// SR reads a lemma's witness, as the format SR does.
	SR bool
	// Incremental allows clauses after the first step, and any question to Implies. Every lemma
	// must then follow by unit propagation, since a RAT or SR step may lose models.
	Incremental bool
	// Scratch, if not nil, is an empty file in which the lemmas and their hints wait for WriteLRAT.
	// It goes with neither SR nor Incremental.
	Scratch interface {
		io.Writer
		io.ReaderAt
	}
}

// Live checks a proof while the solver writes it, in memory that follows the clauses that are not deleted.
// It reads binary DRAT, and the hints that core.Options.Checker gets, of which it trusts none.
//
// Unlike [Proof] it requires every lemma to hold, and a literal stays fixed only by a unit clause.
// After an error, every method returns that error. The methods may be called concurrently.
type Live struct {
	held  atomic.Int64 // the bytes of the budget, after the last call
	limit atomic.Int64 // the last from LimitMemory

	mu   sync.Mutex      // guards the rest
	ctx  context.Context //nolint:containedctx // Write has no other way to end
	opts LiveOptions
	err  error

	liveStore
	stats   Stats
	steps   int
	threads []*liveThread
	written []dimacs.Lit // the step in hand
	spool   spool

	// The batch.
	lemmas    []liveLemma
	open      []*liveLemma // those that the threads are trying
	hints     hinted.Hints
	witnesses []dimacs.Lit
	work      int // an estimate, in hints
}

// liveLemma is a lemma of the batch.
type liveLemma struct {
	clause  ref
	step    int
	hints   [2]int // where they start and end in Live.hints
	witness [2]int // and in Live.witnesses
	fresh   bool   // the first literal's variable is neither in the formula nor in a clause of longTier

	// The outcome of the check.
	argument argument
	fault    string         // why a lemma is unproven
	cited    []clauseNumber // for LRAT, as trace.reasons has them
}

// argument says why a lemma holds.
type argument uint8

const (
	unproven argument = iota
	byRUP
	byRAT
	bySR
)

// liveName stands for the proof in messages.
const liveName = "<proof>"

// A batch has about workPerThread hints for each thread, and a lemma without hints counts as unhintedWork.
// Tests lower the former. A thread takes its share in partsPerThread parts, and is not woken for less than one.
var workPerThread = 1 << 16

const unhintedWork, partsPerThread = 64, 32

// NewLive returns a checker with no clauses. It gives up when the context is done.
func NewLive(ctx context.Context, opts LiveOptions) *Live {
	opts.Threads = max(opts.Threads, 1)
	c := &Live{ctx: ctx, opts: opts}
	c.budget = new(budget)
	if opts.Scratch != nil && (opts.SR || opts.Incremental) {
		c.err = errors.New("check: LRAT has neither SR steps nor clauses that come late")
	}
	_ = c.call(func() error { // The error stays.
		c.setUp()
		return nil
	})
	return c
}

// call does the work of a method, unless there has been an error.
func (c *Live) call(work func() error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.err == nil {
		c.budget.limit = min(limitOf(c.opts.Memory), limitOf(c.limit.Load()))
		_, c.err = within(func() (Stats, error) { return Stats{}, work() })
		c.held.Store(c.budget.live)
	}
	return c.err
}

// limitOf takes 0 for no limit.
func limitOf(bytes int64) int64 { return cmp.Or(max(bytes, 0), math.MaxInt64) }

// LimitMemory sets a limit that holds beside LiveOptions.Memory, from the next call on; 0 lifts it. It never waits.
func (c *Live) LimitMemory(bytes int64) { c.limit.Store(bytes) }

// HeldMemory returns the bytes of the checker's tables. It never waits.
func (c *Live) HeldMemory() int64 { return c.held.Load() }

// Stats describes the steps so far. Every lemma that has been checked counts as in the core.
func (c *Live) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stats
}

// AddClauses adds clauses of the formula, each followed by 0. They must come before the steps that need them.
func (c *Live) AddClauses(lits []dimacs.Lit) error {
	return c.call(func() error {
		switch {
		case c.steps > 0 && !c.opts.Incremental:
			return errors.New("check: a clause follows the proof's first step, which needs the option Incremental")
		case len(lits) > 0 && lits[len(lits)-1] != 0, slices.Contains(lits, math.MinInt32):
			return errors.New("check: each clause must have valid literals, and end with 0")
		}
		for clause := range stream.Clauses(lits) {
			c.addGiven(clause)
		}
		return nil
	})
}

func (c *Live) addGiven(clause []dimacs.Lit) {
	key, tautology := c.read(clause)
	c.stats.CoreClauses++
	c.lowestFresh = len(c.names)
	if tautology {
		c.number()
		return
	}
	added := c.add(key, mainTier)
	if len(c.lits) < len(clause) && c.opts.Scratch != nil {
		c.spool.noteRepeat(c.budget, c.arena.number(added), c.spell(nil, c.lits))
	}
}

// Write takes whole steps. It checks them in batches, so the [Failure] for a step may come from a later call.
// Steps after the empty clause are ignored. Once the context is done, Write drops the steps with no error, so
// that a solver still completes its proof's file. The other methods then give no verdict.
func (c *Live) Write(steps []byte) (int, error) {
	err := c.call(func() error {
		for rest := steps; len(rest) > 0 && !c.stats.Refutes; {
			c.steps++
			s, after, err := hinted.Next(rest)
			if rest = after; err == nil {
				c.written, err = s.Lits(c.written)
			}
			switch {
			case err != nil:
				return cmp.Or(c.checkBatch(), stepFailure(liveName, 0, c.steps, "%v", err))
			case s.Deletion():
				c.takeDeletion(c.written)
			default:
				c.takeLemma(c.written, s.Hints)
			}
			if c.work >= workPerThread*c.opts.Threads || c.wasteful() || len(c.written) == 0 {
				if err := c.checkBatch(); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil && c.ctx.Err() == nil {
		return 0, err
	}
	return len(steps), nil
}

func (c *Live) takeDeletion(clause []dimacs.Lit) {
	if c.stats.Deletions++; !c.delete(clause) {
		c.stats.IgnoredDeletions++
	}
}

func (c *Live) takeLemma(written []dimacs.Lit, hints hinted.Hints) {
	var witness []dimacs.Lit
	if c.opts.SR {
		written, witness = splitWitness(written)
	}
	c.stats.Lemmas++
	for _, l := range witness {
		c.in(l) // The threads must know its variable.
	}
	key, tautology := c.read(written)
	if tautology {
		return
	}
	l := liveLemma{step: c.steps, fresh: len(c.lits) > 0 && c.lits[0].variable() >= c.lowestFresh}
	l.hints = [2]int{len(c.hints), len(c.hints) + len(hints)}
	l.witness = [2]int{len(c.witnesses), len(c.witnesses) + len(witness)}
	c.hints, c.witnesses = pushAll(c.budget, c.hints, hints), pushAll(c.budget, c.witnesses, witness)
	l.clause = c.add(key, tierOf(len(c.lits), len(hints) > 0))
	c.lemmas = push(c.budget, c.lemmas, l)
	c.work += len(witness) + max(hints.Len(), unhintedWork)
}

// Implies checks the steps so far, and then that unit propagation implies a clause. With no literals it
// checks that the formula is refuted. For failed assumptions, give their negations.
func (c *Live) Implies(clause ...dimacs.Lit) error {
	return c.call(func() error {
		switch err := c.checkBatch(); {
		case err != nil || c.stats.Refutes:
			return err
		case len(clause) > 0 && !c.opts.Incremental:
			return errors.New("check: only the empty clause can be asked for without the option Incremental")
		case slices.Contains(clause, 0) || slices.Contains(clause, math.MinInt32):
			return errors.New("check: a clause must have valid literals")
		}
		key, tautology := c.read(clause)
		if tautology {
			return nil
		}
		c.lemmas = push(c.budget, c.lemmas, liveLemma{clause: c.add(key, mainTier)})
		c.delete(clause)
		return c.checkBatch()
	})
}

// checkBatch checks the lemmas that wait, and then frees the deleted clauses if that is worth its time.
// Most lemmas need only their hints, so the lists for propagation are made only when a lemma wants them.
func (c *Live) checkBatch() error {
	c.hashNew()
	open := c.checkOpen(byHints)
	if open {
		c.listNew(mainTier)
		c.listNew(shortTier)
		open = c.checkOpen(byShortClauses)
	}
	if open {
		c.listNew(longTier)
		c.checkOpen(byAllClauses)
	}
	if err := c.ctx.Err(); err != nil {
		return err
	}
	for i := range c.lemmas {
		if err := c.accept(&c.lemmas[i]); err != nil {
			return err
		}
	}
	clear(c.lemmas)
	c.lemmas, c.hints, c.witnesses, c.work = c.lemmas[:0], c.hints[:0], c.witnesses[:0], 0
	for _, t := range c.threads {
		t.cited = t.cited[:0]
	}
	if c.wasteful() {
		c.compact()
	}
	return nil
}

// checkOpen tries the batch's unproven lemmas, and reports whether any is left.
func (c *Live) checkOpen(e effort) (left bool) {
	open := c.open[:0]
	for i := range c.lemmas {
		switch l := &c.lemmas[i]; {
		case l.argument != unproven:
		case e == byHints && l.hints[0] == l.hints[1]:
			left = true
		default:
			open = push(c.budget, open, l)
		}
	}
	c.open = open
	count := min(c.opts.Threads, len(open), 1+c.work/(workPerThread/partsPerThread+1))
	if count == 0 {
		return left
	}
	for len(c.threads) < count {
		c.threads = append(c.threads, &liveThread{liveStore: &c.liveStore, c: c})
	}
	for _, t := range c.threads[:count] {
		t.state = extend(c.budget, t.state, len(c.marked)-len(t.state))
	}
	var next atomic.Int64
	part := 1 + len(open)/(count*partsPerThread)
	work := func(t *liveThread) {
		for c.ctx.Err() == nil {
			start := int(next.Add(int64(part))) - part
			if start >= len(open) {
				return
			}
			for _, l := range open[start:min(start+part, len(open))] {
				t.check(l, e)
			}
		}
	}
	if count == 1 {
		work(c.threads[0])
	} else {
		var all sync.WaitGroup
		for _, t := range c.threads[:count] {
			all.Go(func() { work(t) })
		}
		all.Wait()
	}
	return left || slices.ContainsFunc(open, func(l *liveLemma) bool { return l.argument == unproven })
}

// accept counts a lemma that has been checked, and keeps it for LRAT.
func (c *Live) accept(l *liveLemma) error {
	lits := c.arena.lits(l.clause)
	switch {
	case l.argument == byRAT:
		c.stats.RATLemmas++
	case l.argument == bySR:
		c.stats.SRLemmas++
	case l.argument == byRUP:
	case l.step == 0:
		return &Failure{File: liveName, Msg: fmt.Sprintf("after step %d, unit propagation does not imply %s", c.steps, c.quote(lits))}
	default:
		return stepFailure(liveName, 0, l.step, "adds %s, which unit propagation does not imply%s", c.quote(lits), l.fault)
	}
	if l.step > 0 {
		c.stats.CoreLemmas++
	}
	c.stats.Refutes = len(lits) == 0
	if c.opts.Scratch == nil {
		return nil
	}
	return c.keep(lits, l.cited)
}
