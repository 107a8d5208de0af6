//go:build linux && (amd64 || arm64)

package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ebitengine/purego"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cuda"
	"github.com/trigsat/trigsat/backend/support/reports"
	"github.com/trigsat/trigsat/internal/bench/rounds"
)

// wideDevice is the stand-in's device whose blocks may have a GPU's size.
const wideDevice = "3"

// counts is the stand-in's struct Tally.
type counts struct{ read, written, instructions, busyLanes uint64 }

// tally is what all the kernels of some rounds did.
type tally struct {
	counts
	rounds, groups, tests int // a test is one clause in one round
}

func (t tally) perTest(n uint64) float64 { return float64(n) / float64(t.tests) }
func (t tally) busy() float64            { return float64(t.busyLanes) / float64(32*t.instructions) }

func (t tally) String() string {
	return fmt.Sprintf("%.1f groups a round: a clause test reads %.1f sectors, writes %.1f and takes %.1f warp instructions; %.1f%% of the lanes are busy",
		float64(t.groups)/float64(t.rounds), t.perTest(t.read), t.perTest(t.written), t.perTest(t.instructions), 100*t.busy())
}

// open opens the stand-in in its counting mode. The function returns the counts
// since its last call.
func open() (backend.TriggerBackend, func() counts, error) {
	library, err := purego.Dlopen("libcuda.so.1", purego.RTLD_NOW)
	if err != nil {
		return nil, nil, err
	}
	symbol, err := purego.Dlsym(library, "standin_count")
	if err != nil {
		return nil, nil, fmt.Errorf("libcuda.so.1 is not the stand-in: %w", err)
	}
	var read func(sinceLast *counts)
	var setenv func(name, value string, replace int32) int32 // Without cgo, os.Setenv does not reach C.
	purego.RegisterFunc(&read, symbol)
	purego.RegisterLibFunc(&setenv, library, "setenv")
	read(new(counts))
	setenv("CUDA_VISIBLE_DEVICES", wideDevice, 1)
	device, err := cuda.Open(0)
	return device, func() (c counts) { read(&c); return c }, err
}

// count plays a recording on the stand-in, and requires the reference scan's reports.
func count(r *rounds.Recording, depth int) (t tally, err error) {
	device, since, err := open()
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, device.Close()) }()
	reference, store := new(backend.Reference), r.Store(len(r.Clauses))
	// The shape's depth is the solver's, whatever the depth of the rounds.
	if err := cmp.Or(r.Start(device, max(depth, r.Shape.Depth), store), r.Start(reference, depth, store)); err != nil {
		return t, err
	}
	play := func(list ...backend.Round) error {
		for i := range list {
			got, err := rounds.Play(device, &list[i], nil)
			want, referenceErr := rounds.Play(reference, &list[i], nil)
			if err := cmp.Or(err, referenceErr, reports.Compare(got.Reports, want.Reports)); err != nil {
				return err
			}
		}
		return nil
	}
	// The first rounds grow the room for reports, which repeats a scan.
	seek := []backend.Round{r.Seek}
	if err := play(slices.Concat(seek, r.Rounds(1)[:1], seek)...); err != nil {
		return t, err
	}
	counted := r.Rounds(depth)
	since()
	err = play(counted...)
	t.counts = since()
	for _, round := range counted {
		t.groups += len(round.Groups)
	}
	t.rounds, t.tests = len(counted), len(counted)*store.Len()
	return t, err
}
