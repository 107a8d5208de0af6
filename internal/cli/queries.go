package cli

// This file answers the queries of an iCNF file one by one.

import (
	"context"
	"errors"
	"io"

	"github.com/trigsat/trigsat/core"
)

// answerQueries prints each answer before it reads on, so that a program can
// choose its next query by it. It returns the answer that stands for the file,
// which comes from the queries after the last clause.
func (j *job) answerQueries(ctx context.Context) (answer, error) {
	var standing answer
	for {
		before := j.clauses
		assumptions, err := j.readClauses()
		if j.clauses > before {
			standing = answer{}
		}
		switch {
		case errors.Is(err, io.EOF) && !standing.printed: // No query follows the last clause, so the formula itself is the question.
			return j.solve(ctx, nil)
		case errors.Is(err, io.EOF):
			return standing, nil
		case err != nil:
			return answer{}, err
		}
		a, err := j.solve(ctx, assumptions)
		if err != nil {
			return answer{}, err
		}
		a.isQuery, a.printed = true, true
		if err := j.publish(func() { j.printAnswer(a) }); err != nil {
			return answer{}, err
		}
		if !standing.printed || a.weight() >= standing.weight() {
			standing = a
		}
	}
}

// weight orders the answers to queries about the same clauses. An answer that decides
// the clauses themselves comes first. A query that met a limit may have a model, so
// it comes before one whose assumptions failed.
func (a answer) weight() int {
	switch {
	case a.status == core.Unknown:
		return 1
	case len(a.failed) > 0:
		return 0
	}
	return 2
}
