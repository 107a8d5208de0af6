// Command client does the tasks of python/bench/interfaces.py through package core, as a user's program would.
//
//	client TASK FILE THREADS COUNT
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strconv"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/dimacs"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// load returns the number of variables.
func load(s *core.Solver, path string) (int, error) {
	reader := must(dimacs.NewReader(must(os.Open(path)), path, dimacs.Options{}))
	for {
		item, err := reader.Next()
		if err == nil {
			err = s.AddClause(item.Lits...)
		}
		if errors.Is(err, io.EOF) {
			return reader.Vars(), nil
		} else if err != nil {
			return 0, err
		}
	}
}

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: client solve|calls|models FILE THREADS COUNT")
	}
	task, count, ctx := os.Args[1], must(strconv.Atoi(os.Args[4])), context.Background()
	s := must(core.New(core.Options{Workers: must(strconv.Atoi(os.Args[3])), OneShot: task == "solve", Deterministic: task == "solve"}))
	vars, satisfiable := must(load(s, os.Args[2])), 0
	solve := func(assumptions ...core.Lit) {
		if must(s.Solve(ctx, assumptions...)) == core.Satisfiable {
			satisfiable++
		}
	}
	switch task {
	case "solve":
		solve()
	case "calls":
		for i := range count {
			solve(core.Lit(i%vars+1), -core.Lit(i*7%vars+1))
		}
	case "models":
		over, values := make([]core.Lit, vars), make([]bool, vars)
		for i := range over {
			over[i] = core.Lit(i + 1)
		}
		models := must(s.Enumerate(slices.Values(over), vars))
		for ; satisfiable < count; satisfiable++ {
			model, found, err := models.Next(ctx)
			if !must(found, err) {
				break
			}
			for i, v := range over {
				values[i] = model.Value(v)
			}
		}
	}
	fmt.Println(satisfiable)
}
