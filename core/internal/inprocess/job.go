package inprocess

// This file lets long work be suspended and resumed, and gives that work its proof steps.

import (
	"runtime"
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// job is work on a goroutine of its own, which runs only while a worker waits in resume. A
// suspended job must not refer to its Inprocessor, so that it can end when that is collected.
type job struct {
	steps
	worker    Worker    // that waits
	resumed   chan bool // false stops the job for good
	yielded   chan struct{}
	collected <-chan struct{} // stops the job likewise
	ticks     uint64
	stopped   bool // for good, so the work must not call pace again
	ended     bool
	panic     any
}

// newJob returns a job on the present formula, whose deletions go to the given log.
func (in *Inprocessor) newJob(deletions *proof.Log) job {
	if in.collected == nil {
		in.collected = make(chan struct{})
		runtime.AddCleanup(in, func(c chan struct{}) { close(c) }, in.collected)
	}
	names := slices.Clip(in.Formula.Names())
	return job{
		steps:   steps{in.Formula, proof.Prover{Names: names}, proof.Prover{Log: deletions, Names: names}},
		resumed: make(chan bool), yielded: make(chan struct{}, 1), collected: in.collected,
	}
}

// start gives the job its work, which begins with the first resume.
func (j *job) start(work func()) {
	go func() {
		defer func() {
			j.ended, j.panic = true, recover()
			j.yielded <- struct{}{}
		}()
		if j.wait() {
			work()
		}
	}()
}

func (j *job) wait() (goOn bool) {
	select {
	case goOn = <-j.resumed:
	case <-j.collected:
	}
	j.stopped = !goOn
	return goOn
}

// suspend is called by the work. It returns at the next resume, and reports whether the work goes on.
func (j *job) suspend() bool {
	j.yielded <- struct{}{}
	return j.wait()
}

// pace is called by the work every so often, with the ticks since the last call. It reports
// whether the work goes on.
func (j *job) pace(ticks uint64) bool {
	j.ticks += ticks
	return j.worker.Spend(ticks) || j.suspend()
}

func (j *job) share(lits []cnf.Lit) { j.worker.Share(lits) }

// resume runs the job in a worker's time, until the job ends or is suspended.
func (j *job) resume(w Worker) {
	j.worker, j.adds.Log = w, w.Steps()
	j.handOver(true)
	j.worker, j.adds.Log = nil, nil
}

// stop ends the job, which has no result unless it had ended already.
func (j *job) stop() { j.handOver(false) }

func (j *job) handOver(goOn bool) {
	if j.ended {
		return
	}
	j.resumed <- goOn
	<-j.yielded
	if j.panic != nil {
		panic(j.panic)
	}
}

// steps is a job's simplify.Prover.
type steps struct {
	formula   *formula.Formula
	adds      proof.Prover // has the log of the worker that waits for the job
	deletions proof.Prover // these wait until nobody holds a clause of the old formula
}

func (s *steps) Add(lits []cnf.Lit)    { s.adds.Add(lits) }
func (s *steps) Delete(lits []cnf.Lit) { s.deletions.Delete(lits) }

func (s *steps) AddLocal(lits []cnf.Lit)    { s.adds.AddLocal(lits) }
func (s *steps) DeleteLocal(lits []cnf.Lit) { s.adds.DeleteLocal(lits) }
func (s *steps) LocalVar() cnf.Var          { return proof.LocalVar(s.formula.FreshName()) }

func (s *steps) AddVar(cnf.Var) {
	s.adds.Names = append(s.adds.Names, s.formula.FreshName())
	s.deletions.Names = s.adds.Names
}
