package core_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/encode"
)

func Example() {
	s, err := core.New(core.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(s.AddClause(1, 2), s.AddClause(-1, 2), s.AddClause(-2, -3)); err != nil {
		log.Fatal(err)
	}
	status, err := s.Solve(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	model, err := s.Model()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(status, model.Value(2), model.Value(3))
	if err := s.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: SATISFIABLE true false
}

// Assumptions hold for one call. Clauses may be added between calls.
func ExampleSolver_Solve_assumptions() {
	ctx := context.Background()
	s, _ := core.New(core.Options{})
	_ = s.AddClause(-1, 2)
	fmt.Println(s.Solve(ctx, 1, -3))

	_ = s.AddClause(-2, 3)
	fmt.Println(s.Solve(ctx, 1, 4, -3))
	fmt.Println(s.Failed())

	fmt.Println(s.Solve(ctx))
	_ = s.Close()
	// Output:
	// SATISFIABLE <nil>
	// UNSATISFIABLE <nil>
	// [1 -3] <nil>
	// SATISFIABLE <nil>
}

// A call that its context ends leaves the solver usable.
func ExampleSolver_Solve_deadline() {
	s, _ := core.New(core.Options{})
	_ = s.AddClause(1, 2)

	ctx, cancel := context.WithDeadline(context.Background(), time.Now())
	defer cancel()
	fmt.Println(s.Solve(ctx))
	fmt.Println(s.Solve(context.Background()))
	_ = s.Close()
	// Output:
	// UNKNOWN context deadline exceeded
	// SATISFIABLE <nil>
}

// Choose two of three toppings, but not olives with pineapple.
func ExampleSolver_Models() {
	s, _ := core.New(core.Options{})
	b := encode.New(s, 0)
	ham, olives, pineapple := b.NewVar(), b.NewVar(), b.NewVar()
	b.Exactly(2, ham, olives, pineapple)
	b.Clause(-b.And(olives, pineapple))
	if err := b.Err(); err != nil {
		log.Fatal(err)
	}

	var menu []string
	for m, err := range s.Models(context.Background(), []core.Lit{ham, olives, pineapple}) {
		if err != nil {
			log.Fatal(err)
		}
		menu = append(menu, fmt.Sprint(m.Value(ham), m.Value(olives), m.Value(pineapple)))
	}
	slices.Sort(menu)
	fmt.Println(strings.Join(menu, "\n"))
	_ = s.Close()
	// Output:
	// true false true
	// true true false
}

// Failed may blame both 1 and 2, but 2 is impossible by itself.
func ExampleSolver_MinimizeFailed() {
	ctx := context.Background()
	s, _ := core.New(core.Options{})
	_ = s.AddClause(-1, -2)
	_ = s.AddClause(-2, 3)
	_ = s.AddClause(-2, -3)
	fmt.Println(s.Solve(ctx, 1, 2))
	fmt.Println(s.MinimizeFailed(ctx))
	_ = s.Close()
	// Output:
	// UNSATISFIABLE <nil>
	// [2] <nil>
}

// Read a formula, refute it, and check the proof.
func Example_proof() {
	ctx := context.Background()
	const text = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"
	f, err := dimacs.Read(strings.NewReader(text), "square.cnf", dimacs.Options{})
	if err != nil {
		log.Fatal(err)
	}

	var proof bytes.Buffer
	s, _ := core.New(core.Options{Proof: &proof, OneShot: true})
	for clause := range f.All() {
		_ = s.AddClause(clause...)
	}
	fmt.Println(s.Solve(ctx))
	_ = s.Close()

	_, err = check.Proof(ctx, f, &proof, "square.drat", check.Options{})
	fmt.Println("verified:", err == nil)
	// Output:
	// UNSATISFIABLE <nil>
	// verified: true
}
