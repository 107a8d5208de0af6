package cli

// This file has all about the flags of the solving command: their table, their defaults, which of
// them exclude each other, and which also hold for a node that joins a cluster. docs/command.md
// must list each flag, and a test checks that.

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/prooffile"
)

const solveUsage = `trigsat is a parallel SAT solver.

Usage:
  trigsat [flags] [INPUT [PROOF]]   solve DIMACS CNF, iCNF or AIGER, compressed or not; no INPUT,
                                    or "-", is standard input; write a proof to PROOF, which
                                    may be "-" for standard output
  trigsat --cluster TICKET INPUT    solve on every machine that joins
  trigsat join TICKET               lend this machine to that run
  trigsat check INPUT ...           check a model or a proof
  trigsat simplify INPUT OUTPUT ... write the simplified formula, for any solver
  trigsat extend ...                turn a model of that into one of the input
  trigsat devices [--json|--test]   list each backend's devices, or check and time them
  trigsat bench NAME ...            compare solvers, settings and backends

TRIGSAT_THREADS, TRIGSAT_MEMORY, TRIGSAT_BACKEND and TRIGSAT_DEVICE give defaults for those flags.

Exit status: 10 satisfiable, 20 unsatisfiable, 0 unknown, 1 error.
`

// settings are the flags and arguments of solving.
type settings struct {
	// solverOptions takes the flags that the solver gets as they are. run.options adds the rest.
	solverOptions core.Options
	knobs         []option.Knob

	backend string
	device  device.Selection
	opened  backend.TriggerBackend // nil unless openUnderUlimit has opened it

	input, proofPath, resultPath, statsJSON, cpuProfile string

	proofFormat check.Format // check.AnyFormat unless the flag or the proof's name gives it
	time        time.Duration
	models      uint64 // 0 unless models are to be enumerated
	memoryLimit
	clusterSettings

	fileFlags
	noModel, zeroExit  bool
	verbose            int
	textProof, lrat    bool
	verify, cubes      bool
	version, listKnobs bool
}

// clusterSettings are the flags of a run on many machines.
type clusterSettings struct {
	ticket       string // empty on one machine
	listen, nats string
	minNodes     int
	timeout      time.Duration
	launch
}

// joinFlags are the flags of solving that "trigsat join" takes too, for its own node.
var joinFlags = []string{
	"threads", "backend", "device", "simd", "share", "time", "memory", "quiet", "verbose",
	"stats-json", "force", "knob", "cpuprofile", "nats", "node-timeout",
}

// newSettings returns the defaults, and the flags that change them.
func newSettings() (*settings, *pflag.FlagSet) {
	s := &settings{input: "-", backend: "auto"}
	f, o := option.NewSet(), &s.solverOptions
	f.VarP(option.One(&o.Workers, option.Workers), "threads", "j", "run `N` workers (default: the CPUs that the process may use, less one to feed a GPU)")
	f.Var(option.One(&s.backend, option.Choice(device.Names())), "backend", "run the trigger test on `NAME`: "+device.Choices()+" (default auto: a GPU if there is one)")
	f.Var(option.One(&s.device, device.ParseSelection), "device", "use the devices in `LIST` of that backend: a number, several like 0,2, or all (default: the best one)")
	f.Var(option.One(&o.SIMD, option.Choice(option.Kernels)), "simd", "the CPU backend's `KERNEL`: auto, avx512, avx2 or generic")
	f.Var(option.One((*string)(&o.Share), option.Choice(option.Shares)), "share", "sharing `MODE`: trigger, hybrid, glue or none (default "+string(core.DefaultShare)+")")
	f.VarP(option.One(&s.time, option.Duration), "time", "t", "stop after wall-clock time `T`: seconds, or like 90s or 2h")
	f.VarP(option.One(&o.Conflicts, option.Whole[uint64](1, math.MaxUint64)), "conflicts", "c", "stop after `N` conflicts of all workers together")
	s.addMemoryFlag(f, "stay within `SIZE`, like 512M or 8G")
	f.Var(option.One(&o.Seed, option.Seed), "seed", "vary the search by `N` (default 0)")
	f.BoolVar(&o.Deterministic, "deterministic", false, "the same input, seed and -j give the same run")
	s.addFileFlags(f)
	f.CountVarP(&s.verbose, "verbose", "v", "print more comment lines")
	f.BoolVarP(&s.noModel, "no-model", "n", false, "print no model")
	f.Var(option.One(&s.proofFormat, parseProofFormat), "proof-format", "write the proof in `FORMAT`: drat, lrat, sr, which allows symmetry fixing, or idrup, which certifies iCNF's queries (default: as PROOF's name ends, else drat)")
	f.BoolVar(&o.NoNewVariables, "no-new-variables", false, "keep the proof to the input's variables, with no RAT step; techniques that need more stay off")
	f.BoolVar(&s.lrat, "lrat", false, "CaDiCaL's flag, for Lean and lrat-trim: --proof-format lrat --no-new-variables")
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
	f.Var(option.One(&s.ticket, option.Path), "cluster", "solve on every machine that joins with the file `TICKET`, which this run writes")
	f.Var(option.One(&s.listen, parseAddress), "listen", "where the cluster's embedded server listens, as `HOST:PORT` (default 127.0.0.1:0)")
	f.Var(option.One(&s.nats, parseAddress), "nats", "use the NATS server at `URL`, or several with commas between, for the cluster")
	f.Var(option.One(&s.minNodes, option.Whole(1, 1<<20)), "min-nodes", "wait for `N` nodes, the leader included, before the search starts (default 1)")
	f.Var(option.One(&s.timeout, option.Duration), "node-timeout", "give up a node that is silent for time `T`, and the leader after twice that (default 10s)")
	s.addPeerFlags(f)
	return s, f
}

func parseProofFormat(text string) (check.Format, error) {
	name, err := option.Choice(prooffile.FormatNames[1:])(text)
	return check.Format(slices.Index(prooffile.FormatNames, name)), err
}

func parseModels(text string) (uint64, error) {
	if strings.EqualFold(text, "all") {
		return math.MaxUint64, nil
	}
	n, err := option.Whole[uint64](1, math.MaxUint64)(text)
	if err != nil {
		return 0, errors.New(`give a whole number from 1, or "all"`)
	}
	return n, nil
}

// parseAddress refuses only an empty address, and leaves the other checks to package cluster.
// An error from a flag repeats the value, which may have a password.
func parseAddress(text string) (string, error) {
	if text == "" {
		return "", errors.New("the address is empty")
	}
	return text, nil
}

// parseFlags is option.Parse for a command that takes its defaults from the TRIGSAT_* variables.
func parseFlags(f *pflag.FlagSet, args []string, command, usage string, stdout io.Writer) error {
	if err := option.Parse(f, args, command, usage, stdout); err != nil {
		return err
	}
	return option.Defaults(f)
}

// parseSettings returns, even with an error, the settings as far as they were read.
func parseSettings(args []string) (*settings, error) {
	s, f := newSettings()
	if err := parseFlags(f, args, "trigsat", solveUsage, os.Stdout); err != nil {
		return s, err
	}
	s.dropDefaultDevice(f)
	return s, s.complete(f.Args())
}

// dropDefaultDevice lets "--backend cpu" override TRIGSAT_DEVICE too, since that variable names GPUs.
func (s *settings) dropDefaultDevice(f *pflag.FlagSet) {
	if f.Changed("backend") && !f.Changed("device") && s.backend == "cpu" {
		s.device = device.Selection{}
	}
}

// complete takes the arguments, checks the flags against each other and fills in the defaults.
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

// checkModels refuses what cannot go with --models.
func (s *settings) checkModels() error {
	switch {
	case s.models == 0:
	case s.proofPath != "" || s.verify:
		return errors.New("--models has no proof, since the clauses that rule out each model do not follow from the formula; leave out the proof and --verify")
	case s.cubes:
		return errors.New("--models and --cubes ask different questions; give one")
	case s.resultPath != "":
		return errors.New("--minisat-result holds one model; leave it out, or --models")
	}
	return nil
}

// checkCluster refuses what cannot go with the cluster's flags, and finds the process's rank.
func (s *settings) checkCluster() (err error) {
	switch {
	case s.ticket == "" && s.clusterSettings != (clusterSettings{}):
		return errors.New("--listen, --nats, --min-nodes and --node-timeout need --cluster TICKET")
	case s.ticket == "":
		return nil
	case s.ticket == "-":
		return errors.New("--cluster: the ticket has the run's secret, and is written only to a file")
	case s.listen != "" && s.nats != "":
		return errors.New("--listen is for the embedded server, and --nats uses another; give one")
	case s.solverOptions.Deterministic:
		return errors.New("--deterministic does not go with --cluster, since nodes come and go; leave one out")
	case s.models > 1 || s.cubes:
		return errors.New("--models and --cubes do not go with --cluster, which answers one question; leave one out")
	}
	ticket, _ := filepath.Abs(s.ticket)
	for _, path := range []string{s.input, s.proofPath, s.resultPath, s.statsJSON, s.cpuProfile} {
		if other, _ := filepath.Abs(path); path != "" && other == ticket {
			return fmt.Errorf("--cluster: %s is named twice; the ticket needs a file of its own", s.ticket)
		}
	}
	if s.launch, err = launchOf(os.Getenv); err == nil && s.ranks > 0 && s.minNodes > s.ranks && s.rank == 0 {
		warn(fmt.Errorf("--min-nodes is %d, and the launcher has started %d; the others must use trigsat join", s.minNodes, s.ranks))
	}
	return err
}

// completeProof takes the format from the proof's name, unless a flag gives it.
func (s *settings) completeProof() error {
	if s.lrat {
		if cmp.Or(s.proofFormat, check.LRAT) != check.LRAT {
			return fmt.Errorf("--lrat and --proof-format %s contradict each other; give one", prooffile.FormatNames[s.proofFormat])
		}
		s.proofFormat, s.solverOptions.NoNewVariables = check.LRAT, true
	}
	s.proofFormat = cmp.Or(s.proofFormat, prooffile.FormatOf(s.proofPath))
	if s.proofFormat == check.IDRUP && s.cubes {
		return errors.New("--cubes gives one answer, which a DRAT proof certifies; leave it out, or use --proof-format drat")
	}
	if s.proofPath == "" && s.proofFormat != check.AnyFormat && (s.proofFormat == check.LRAT || !s.verify) {
		return fmt.Errorf("--proof-format %s needs a file to write: trigsat --proof-format %[1]s INPUT PROOF", prooffile.FormatNames[s.proofFormat])
	}
	return nil
}

// checkQueries returns the error for an input that turns out to be iCNF, if a flag needs a plain formula.
func (s *settings) checkQueries() error {
	const plainOnly = "%s needs one plain formula, and this is iCNF; make unit clauses of a query's assumptions"
	switch {
	case s.models > 0:
		return fmt.Errorf(plainOnly, "--models")
	case s.proofFormat == check.LRAT:
		return errors.New("an LRAT proof refutes one formula, and iCNF has queries; use --proof-format idrup or drat")
	case s.proofFormat == check.SR:
		return errors.New("SR steps lose models that iCNF's later queries may need; use --proof-format idrup or drat")
	case s.ticket != "":
		return fmt.Errorf(plainOnly, "--cluster")
	}
	return nil
}

// completeNode is the part of complete that a node which joins a cluster needs too.
func (s *settings) completeNode() error {
	if s.backend == "cpu" && !s.device.FitsCPU() {
		return errors.New("--device: the cpu backend has only device 0; see trigsat devices")
	}
	if err := s.openUnderUlimit(); err != nil {
		return err
	}
	if err := s.resolveMemory(); err != nil {
		return err
	}
	if o := &s.solverOptions; o.Workers == 0 {
		o.Workers, o.LeaveCore = machine.CPUs(), true
	}
	return nil
}

// asRank turns the command that a launcher has given to all ranks into that of a member,
// by dropping the settings that only the leader uses.
func (s *settings) asRank() *settings {
	s.input, s.proofPath, s.resultPath, s.statsJSON, s.cpuProfile = s.ticket, "", "", "", ""
	s.quiet, s.verify, s.proofFormat, s.time, s.listen = true, false, check.AnyFormat, 0, ""
	return s
}
