//go:build linux && (amd64 || arm64)

// Command sectors counts what the CUDA kernels read on recorded rounds, in the
// stand-in driver's counting mode. scripts/count-sectors runs it.
//
//	sectors record FORMULA CONFLICTS RECORDING [KNOB=VALUE]...
//	sectors count RECORDING DEPTH...
//
// It uses only the backends' public calls, so it also builds in a tree with
// earlier kernels.
package main

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/rounds"
	"github.com/trigsat/trigsat/internal/option"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "sectors:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	switch {
	case len(args) >= 4 && args[0] == "record":
		return record(args[1], args[2], args[3], args[4:])
	case len(args) < 3 || args[0] != "count":
		return errors.New("give record FORMULA CONFLICTS RECORDING, or count RECORDING DEPTH")
	}
	r, err := load(args[1])
	if err != nil {
		return err
	}
	for _, text := range args[2:] {
		depth, err := option.Whole(1, backend.MaxDepth)(text)
		if err != nil {
			return err
		}
		t, err := count(r, depth)
		if err != nil {
			return err
		}
		fmt.Printf("%s, %d clauses, %v\n", filepath.Base(args[1]), len(r.Clauses), t)
	}
	return nil
}

func record(from, limit, to string, settings []string) error {
	knobs := map[string]float64{}
	for _, text := range settings {
		knob, err := option.ParseKnob(text)
		if err != nil {
			return err
		}
		knobs[knob.Name] = knob.Value
	}
	conflicts, err := strconv.ParseUint(limit, 10, 64)
	if err != nil {
		return err
	}
	formula, err := dimacs.ReadFile(from, dimacs.Options{})
	if err != nil {
		return err
	}
	r, err := rounds.Record(context.Background(), formula, conflicts, rounds.NoLimit, knobs)
	if err != nil {
		return err
	}
	r.Clauses = sample(r.Clauses)
	f, err := os.Create(to)
	if err != nil {
		return err
	}
	return errors.Join(gob.NewEncoder(f).Encode(r), f.Close())
}

// sample thins a large pool, as counting is slow. Neighbours stay together, since
// they share literals.
func sample(clauses [][]backend.Lit) (kept [][]backend.Lit) {
	const most, together = 100_000, 4096
	every := (len(clauses) + most - 1) / most
	for i, clause := range clauses {
		if i/together%every == 0 {
			kept = append(kept, clause)
		}
	}
	return kept
}

func load(path string) (*rounds.Recording, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := new(rounds.Recording)
	return r, errors.Join(gob.NewDecoder(f).Decode(r), f.Close())
}
