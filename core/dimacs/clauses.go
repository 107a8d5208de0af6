package dimacs

// This file hands out many clauses at once. They have been parsed ahead, perhaps on another thread.
// The reader takes them only if Next would have had nothing to say about any of them, and otherwise
// leaves them to Next. So all warnings and errors come from one place.

import "github.com/trigsat/trigsat/core/internal/stream"

// Clauses returns some of the clauses that follow, each ended by 0, and their number. Next goes on
// after them. Often there are none, and Clauses never waits for input: call it after each Next, to read
// a large file faster. The literals are valid until the next call of either method.
func (r *Reader) Clauses() (lits []Lit, count int) {
	if r.err != nil {
		return nil, 0
	}
	run := r.ahead.Run()
	if run == nil || !r.isPlain(run) {
		return nil, 0
	}
	r.ahead.Take(run)
	r.vars, r.part.found = max(r.vars, run.Highest), r.part.found+int64(run.Clauses)
	return run.Lits, run.Clauses
}

// isPlain reports whether a run stays clear of all warnings and errors.
func (r *Reader) isPlain(run *stream.Run[Lit]) bool {
	p := &r.part
	switch {
	case r.trailer, r.returns.doubt != 0, run.Highest > MaxVar:
		return false
	case r.opts.MaxClauseLen > 0 && run.Longest > r.opts.MaxClauseLen, int64(len(run.Lits)+3*run.Longest) >= r.room:
		return false
	case !p.counted:
		return true
	}
	return (run.Highest <= r.vars || r.warned&variableAboveHeader != 0) &&
		(p.found+int64(run.Clauses) <= p.clauses || r.warned&extraClauses != 0 && p.empty == 0)
}
