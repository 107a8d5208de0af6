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
	"github.com/trigsat/trigsat/internal/load"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// loadFile returns the number of variables.
func loadFile(s *core.Solver, path string, threads int) int {
	reader := must(dimacs.NewReader(must(os.Open(path)), path, dimacs.Options{Threads: threads}))
	loader := load.Loader{Reader: reader, Solver: s, Name: path}
	if _, err := loader.UpToQuery(); !errors.Is(err, io.EOF) {
		log.Fatal(err)
	}
	return reader.Vars()
}

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: client solve|calls|models FILE THREADS COUNT")
	}
	task, count, ctx := os.Args[1], must(strconv.Atoi(os.Args[4])), context.Background()
	threads := must(strconv.Atoi(os.Args[3]))
	s := must(core.New(core.Options{Workers: threads, OneShot: task == "solve", Deterministic: task == "solve"}))
	vars, satisfiable := loadFile(s, os.Args[2], threads), 0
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
