//go:build linux

package main

// This file keeps what a trial has done in its folder, so that a later call can go on from there.

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/google/renameio/v2"

	"github.com/trigsat/trigsat/internal/machine"
)

const (
	recordFile = "trial.json"
	reportFile = "report.md"
)

// gpu is a device as "trigsat devices --json" lists it.
type gpu struct {
	Index  int    `json:"index"`
	Name   string `json:"name"`
	Memory int64  `json:"memory_bytes"`
	Note   string `json:"note,omitempty"`
}

// record is the trial so far.
type record struct {
	Program string `json:"program_sha256"`
	Version string `json:"version"`
	Machine string `json:"machine"`
	Driver  string `json:"driver"` // as nvidia-smi tells it
	Device  gpu    `json:"device"`
	// Scanned has the formulas of the stage scan that have been hard enough to record, by "small" and "large".
	Scanned map[string]string `json:"scanned"`
	// Limit is that of one run in the stage pays. Stored runs count only under the same limit.
	Limit time.Duration `json:"limit_nanoseconds"`
	// ScalesLimit is the same for the stage scales, and Scaled names its formulas.
	ScalesLimit time.Duration `json:"scales_limit_nanoseconds"`
	Scaled      []string      `json:"scaled"`
	Steps       []*step       `json:"steps"`
}

// trial is one call.
type trial struct {
	*settings
	record
	bundle   string
	formulas []string // their names, in the bundle's folder of them
	log      io.Writer
	err      error // the first in writing the record or the report

	stage    string // that is running
	stageEnd time.Time
}

func openTrial(s *settings, bundle string, log io.Writer) (*trial, error) {
	t := &trial{settings: s, bundle: bundle, log: log, record: record{Scanned: map[string]string{}}}
	entries, err := os.ReadDir(t.formula(""))
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		t.formulas = append(t.formulas, e.Name())
	}
	if len(t.formulas) == 0 {
		return nil, fmt.Errorf("%s has no formula", t.formula(""))
	}
	program, err := os.ReadFile(t.trigsat())
	if err != nil {
		return nil, err
	}
	hash := fmt.Sprintf("%x", sha256.Sum256(program))
	if err := t.load(); err != nil {
		return nil, err
	}
	if t.Program = cmp.Or(t.Program, hash); t.Program != hash {
		return nil, fmt.Errorf("%s has the results of another build of trigsat: name a new folder", t.out)
	}
	return t, nil
}

// load reads the record of an earlier call, or else makes sure that the folder is new.
func (t *trial) load() error {
	data, err := os.ReadFile(t.path(recordFile))
	if errors.Is(err, fs.ErrNotExist) {
		if others, _ := os.ReadDir(t.out); len(others) > 0 {
			return fmt.Errorf("%s is neither empty nor a trial's folder: name a new one", t.out)
		}
		return os.MkdirAll(t.out, 0o777)
	}
	if err == nil {
		err = json.Unmarshal(data, &t.record)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", t.path(recordFile), err)
	}
	return nil
}

func (t *trial) path(name string) string    { return filepath.Join(t.out, name) }
func (t *trial) formula(name string) string { return filepath.Join(t.bundle, "formulas", name) }
func (t *trial) trigsat() string            { return filepath.Join(t.bundle, "trigsat") }

// save replaces the record and the report, each at once, so that a kill leaves both whole.
func (t *trial) save() {
	replace := func(name string, data []byte) error { return renameio.WriteFile(t.path(name), data, 0o666) }
	data, err := json.MarshalIndent(&t.record, "", "  ")
	t.err = cmp.Or(t.err, err, replace(recordFile, data), replace(reportFile, []byte(t.report())))
}

var errSlowDriver = errors.New("trigsat devices gave no answer in its share of the time: give more minutes, and see whether nvidia-smi works")

// findFacts chooses the CUDA device with most memory. Results of two machines must not mix.
func (t *trial) findFacts(ctx context.Context, limit time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	ask := func(name string, args ...string) (string, error) {
		var out strings.Builder
		cmd := exec.Command(name, args...)
		cmd.Stdout = &out
		err := execute(ctx, cmd, 0)
		return strings.TrimSpace(out.String()), err
	}
	version, _ := ask(t.trigsat(), "--version") // If it cannot run, the next call says why.
	var entries []struct {
		Devices []gpu
		Reason  string
	}
	list, err := ask(t.trigsat(), "devices", "--json", "--backend", "cuda")
	if err == nil {
		err = json.Unmarshal([]byte(list), &entries)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return errSlowDriver
	case err != nil || len(entries) == 0:
		return fmt.Errorf("trigsat devices has failed: %w", err)
	case len(entries[0].Devices) == 0:
		return fmt.Errorf("there is no GPU to try: %s", entries[0].Reason)
	}
	best := slices.MaxFunc(entries[0].Devices, func(a, b gpu) int { return cmp.Compare(a.Memory, b.Memory) })
	here := machine.Describe()
	host := fmt.Sprintf("%s, %d usable CPUs", here.CPU, here.CPUs)
	if len(t.Steps) > 0 && (best.Name != t.Device.Name || host != t.Machine) {
		return fmt.Errorf("%s has results of the device %q beside %s, and this is %q beside %s: name a new folder", t.out, t.Device.Name, t.Machine, best.Name, host)
	}
	t.Version, t.Machine, t.Device = version, host, best
	t.Driver, _ = ask("nvidia-smi", "--query-gpu=name,driver_version,persistence_mode,clocks.max.sm", "--format=csv") // It need not be there.
	t.save()
	return t.err
}

// verdict names the steps that have failed, in the stages of this call.
func (t *trial) verdict() error {
	var names []string
	for _, s := range t.Steps {
		if s.Outcome == failed && slices.Contains(t.stages, s.Stage) {
			names = append(names, s.Name)
		}
	}
	if len(names) > 0 {
		return fmt.Errorf("these steps have failed: %s", strings.Join(names, ", "))
	}
	return nil
}
