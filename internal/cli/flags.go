package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/cli/option"
	"github.com/trigsat/trigsat/internal/cli/outfile"
	"github.com/trigsat/trigsat/internal/machine"
)

const solveUsage = `trigsat is a parallel SAT solver.

Usage:
  trigsat [flags] [INPUT [PROOF]]   solve DIMACS CNF or iCNF, compressed or not; no INPUT, or "-",
                                    is standard input; write a proof to PROOF
  trigsat --cluster TICKET INPUT    solve on every machine that joins
  trigsat join TICKET               lend this machine to that run
  trigsat check INPUT ...           check a model or a proof
  trigsat simplify INPUT OUTPUT ... write the simplified formula, for any solver
  trigsat extend ...                turn a model of that into one of the input
  trigsat devices [--json|--test]   list each backend's devices, or check and time them
  trigsat bench NAME ...            compare solvers, settings and backends

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.
`

// proofFormat is a value of --proof-format.
type proofFormat string

const (
	formatDRAT proofFormat = "drat"
	formatSR   proofFormat = "sr"
	formatLRAT proofFormat = "lrat"
)

func parseProofFormat(text string) (proofFormat, error) {
	name, err := option.Choice([]string{string(formatDRAT), string(formatSR), string(formatLRAT)})(text)
	return proofFormat(name), err
}

// settings are the flags and arguments of solving.
type settings struct {
	input, proofPath, resultPath, statsJSON, cpuProfile string

	workers              int
	leaveCore            bool // the workers are the default
	backend, simd, share string
	device               device.Selection
	opened               backend.TriggerBackend // by openUnderUlimit
	seed                 uint64
	deterministic        bool
	knobs                []option.Knob

	proofFormat proofFormat // empty unless the flag or the proof's name gives it

	time      time.Duration
	conflicts uint64
	models    uint64 // 0 unless they are to be enumerated
	memoryLimit
	clusterSettings

	fileFlags
	noModel, zeroExit        bool
	verbose                  int
	textProof, verify, cubes bool
	version, listKnobs       bool
}

// newSettings returns the defaults, and the flags that change them.
func newSettings() (*settings, *pflag.FlagSet) {
	s := &settings{input: "-", backend: "auto"}
	f := option.NewSet()
	f.VarP(option.One(&s.workers, option.Workers), "threads", "j", "run `N` workers (default: the CPUs that the process may use, less one to feed a GPU)")
	f.Var(option.One(&s.backend, option.Choice(option.Backends)), "backend", "run the trigger test on `NAME`: auto, cuda, opencl or cpu (default auto: a GPU if there is one)")
	f.Var(option.One(&s.device, device.ParseSelection), "device", "use the devices in `LIST` of that backend: a number, several like 0,2, or all (default: the best one)")
	f.Var(option.One(&s.simd, option.Choice(option.Kernels)), "simd", "the CPU backend's `KERNEL`: auto, avx512, avx2 or generic")
	f.Var(option.One(&s.share, option.Choice(option.Shares)), "share", "sharing `MODE`: trigger, hybrid, glue or none (default "+string(core.DefaultShare)+")")
	f.VarP(option.One(&s.time, option.Duration), "time", "t", "stop after wall-clock time `T`: seconds, or like 90s or 2h")
	f.VarP(option.One(&s.conflicts, option.Whole[uint64](1, math.MaxUint64)), "conflicts", "c", "stop after `N` conflicts of all workers together")
	f.Var(option.One(&s.memory, option.Size), "memory", "stay within `SIZE`, like 512M or 8G (default: most of what the machine, cgroup and ulimit allow)")
	f.Var(option.One(&s.seed, option.Seed), "seed", "vary the search by `N` (default 0)")
	f.BoolVar(&s.deterministic, "deterministic", false, "the same input, seed and -j give the same run")
	s.addFileFlags(f)
	f.CountVarP(&s.verbose, "verbose", "v", "print more comment lines")
	f.BoolVarP(&s.noModel, "no-model", "n", false, "print no model")
	f.Var(option.One(&s.proofFormat, parseProofFormat), "proof-format", "write the proof in `FORMAT`: drat, lrat, or sr, which allows symmetry fixing (default: lrat or sr if PROOF's name ends so, else drat)")
	f.BoolVar(&s.textProof, "no-binary", false, "write the proof as text")
	f.BoolVar(&s.verify, "verify", false, "check the proof before answering UNSATISFIABLE; needs no PROOF")
	f.BoolVar(&s.zeroExit, "zero-exit-status", false, "exit 0 on an answer, for make, set -e and go run")
	f.Var(option.One(&s.models, parseModels), "models", "print up to `N` different models, or all, projected on the file's \"c p show\" or \"c ind\" variables")
	f.BoolVar(&s.cubes, "cubes", false, "answer for an iCNF file's formula, with its queries as the cubes of cube and conquer")
	f.Var(option.One(&s.resultPath, option.Path), "minisat-result", "write the answer to `FILE` as MiniSat does")
	f.Var(option.One(&s.statsJSON, option.Path), "stats-json", "write the final figures to `FILE`")
	f.Var(option.Many(&s.knobs, option.ParseKnob), "knob", "set a tuning knob, as `NAME=VALUE`; may be repeated")
	f.BoolVar(&s.listKnobs, "knobs", false, "list the knobs, which are free to change between releases")
	f.Var(option.One(&s.cpuProfile, option.Path), "cpuprofile", "write a CPU profile for go tool pprof to `FILE`")
	f.BoolVar(&s.version, "version", false, "print the version")
	s.addClusterFlags(f)
	s.addPeerFlags(f)
	return s, f
}

// parseSettings returns, even with an error, the settings as far as they were read.
func parseSettings(args []string) (*settings, error) {
	s, f := newSettings()
	if err := option.Parse(f, args, "trigsat", solveUsage, os.Stdout); err != nil {
		return s, err
	}
	return s, s.complete(f.Args())
}

func (s *settings) complete(args []string) error {
	switch {
	case len(args) > 2:
		return fmt.Errorf("%d files are named, but trigsat takes one formula and at most one proof; for many formulas see trigsat bench solve", len(args))
	case slices.Contains(args, ""):
		return errors.New("a file's name is empty")
	}
	if err := s.contradiction(); err != nil {
		return err
	}
	if len(args) > 0 {
		s.input = args[0]
	}
	if len(args) > 1 {
		s.proofPath = args[1]
	}
	if err := cmp.Or(s.checkModels(), s.checkCluster(), s.completeProof()); err != nil {
		return err
	}
	return s.completeNode()
}

// completeProof takes the format from the proof's name, unless the flag gives it.
func (s *settings) completeProof() error {
	s.proofFormat = cmp.Or(s.proofFormat, map[string]proofFormat{".lrat": formatLRAT, ".sr": formatSR}[outfile.Ending(s.proofPath)])
	if s.proofPath == "" && s.proofFormat != "" && (s.proofFormat == formatLRAT || !s.verify) {
		return fmt.Errorf("--proof-format %s needs a file to write: trigsat --proof-format %[1]s INPUT PROOF", s.proofFormat)
	}
	return nil
}

// completeNode is the part that a node which joins a cluster needs too.
func (s *settings) completeNode() error {
	if s.backend == "cpu" && !s.device.FitsCPU() {
		return errors.New("--device: the cpu backend has only device 0; see trigsat devices")
	}
	if err := s.openUnderUlimit(); err != nil {
		return err
	}
	if err := s.settle(); err != nil {
		return err
	}
	if s.workers == 0 {
		s.workers, s.leaveCore = machine.CPUs(), true
	}
	return nil
}
