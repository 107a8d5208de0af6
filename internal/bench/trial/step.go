//go:build linux

package main

// This file runs one step as a process, and sees to it that the process ends in time.

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"syscall"
	"time"

	"github.com/trigsat/trigsat/internal/option"
)

// outcome is how a step ended.
type outcome string

const (
	passed      outcome = "passed"
	failed      outcome = "FAILED"
	outOfTime   outcome = "OUT OF TIME" // it hung, or needs more minutes
	skipped     outcome = "skipped"
	interrupted outcome = "INTERRUPTED" // also while it runs, since the trial may be killed
)

// step is one command of a stage.
type step struct {
	Stage   string  `json:"stage"`
	Name    string  `json:"name"`
	Command string  `json:"command"`
	Outcome outcome `json:"outcome"`
	Detail  string  `json:"detail,omitempty"`
	Seconds float64 `json:"seconds"`
}

// The files of a step's standard output and standard error.
func (s *step) output() string { return s.Name + ".txt" }
func (s *step) errors() string { return s.Name + ".log" }

// mostGrace is how long a process gets to print what it has, once it is told to stop.
const mostGrace = 3 * time.Second

// do runs a command for at most a share of the stage's remaining time, unless the same
// command has passed before. A program that is not installed is skipped. If there is
// a check, it has the last word on a command that exits with 0.
func (t *trial) do(ctx context.Context, name string, share float64, check func() error, command ...string) *step {
	s := &step{Stage: t.stage, Name: name, Command: option.Quote(command), Outcome: interrupted}
	switch i := slices.IndexFunc(t.Steps, func(old *step) bool { return old.Name == name }); {
	case ctx.Err() != nil:
		return s
	case i < 0:
		t.Steps = append(t.Steps, s)
	case t.Steps[i].Outcome == passed && t.Steps[i].Command == s.Command:
		return t.Steps[i]
	default:
		t.Steps[i] = s
	}
	t.save()
	start := time.Now()
	err := t.runCommand(ctx, s, scaled(time.Until(t.stageEnd), share), command)
	if err == nil && check != nil {
		err = check()
	}
	s.Seconds = time.Since(start).Seconds()
	switch {
	case err == nil:
		s.Outcome = passed
	case errors.Is(err, exec.ErrNotFound):
		s.Outcome, s.Detail = skipped, command[0]+" is not on the PATH"
	case errors.Is(err, context.DeadlineExceeded):
		s.Outcome, s.Detail = outOfTime, "it hung, or needs more minutes"
	case ctx.Err() == nil:
		s.Outcome, s.Detail = failed, err.Error()
	}
	t.save()
	fmt.Fprintf(t.log, "%-7s %-18s %6.1f s  %s  %s\n", s.Stage, s.Name, s.Seconds, s.Outcome, s.Detail)
	return s
}

func (t *trial) runCommand(ctx context.Context, s *step, limit time.Duration, command []string) error {
	grace := min(limit/8, mostGrace)
	ctx, cancel := context.WithTimeout(ctx, limit-grace)
	defer cancel()
	stdout, err := os.Create(t.path(s.output()))
	if err != nil {
		return err
	}
	defer func() { _ = stdout.Close() }() // Only the child writes.
	stderr, err := os.Create(t.path(s.errors()))
	if err != nil {
		return err
	}
	defer func() { _ = stderr.Close() }()
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	return execute(ctx, cmd, grace)
}

// unkillable is how long to wait for a killed process. One that is stuck in a driver never ends.
const unkillable = 500 * time.Millisecond

// execute runs a command in a process group of its own. When ctx ends, the group is told
// to stop, and after the grace it is killed.
func execute(ctx context.Context, cmd *exec.Cmd, grace time.Duration) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	var exit error
	done := make(chan struct{})
	go func() {
		exit = cmd.Wait()
		close(done)
	}()
	select {
	case <-done:
		return exit
	case <-ctx.Done():
	}
	for _, stop := range []struct {
		signal syscall.Signal
		wait   time.Duration
	}{{syscall.SIGTERM, grace}, {syscall.SIGKILL, unkillable}} {
		_ = syscall.Kill(-cmd.Process.Pid, stop.signal) // The group may be gone.
		select {
		case <-done:
			return ctx.Err()
		case <-time.After(stop.wait):
		}
	}
	return ctx.Err()
}
