package option

// This file words the error for a flag that a command does not have. pflag reads
// another solver's "-cpu-lim=5" as "-c pu-lim=5", and would complain of that.

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/pflag"
)

// counterparts gives our flag for those of MiniSat, Glucose, CaDiCaL, Kissat,
// CryptoMiniSat and the parallel solvers.
var counterparts = map[string][]string{
	"time":             {"cpu-lim", "maxtime", "timeout", "time-limit", "timelimit", "T"},
	"memory":           {"mem-lim", "maxmemory", "mem", "memory-limit", "m"},
	"threads":          {"nthreads", "maxnbthreads", "cores", "jobs", "workers", "ncores"},
	"seed":             {"rnd-seed", "random", "random-seed"},
	"conflicts":        {"maxconfl", "max-conflicts"},
	"verbose":          {"verb", "verbosity", "report", "profile"},
	"no-model":         {"printsol"},
	"no-binary":        {"ascii", "a"},
	"verify":           {"check", "checkproof"},
	"minisat-result":   {"w", "dumpresult"},
	"zero-exit-status": {"zero-exit"},
}

// explain names the argument that caused a parsing error, if that is a flag which
// does not exist.
func explain(err error, flags *pflag.FlagSet, args []string) error {
	at := slices.IndexFunc(args, blamed(err))
	if at < 0 {
		return err
	}
	typed := args[at]
	name, value, _ := strings.Cut(strings.TrimLeft(typed, "-"), "=")
	ours := name
	for flag, theirs := range counterparts {
		if slices.Contains(theirs, name) {
			ours = flag
		}
	}
	if ours == "verbose" && value == "0" {
		ours = "quiet"
	}
	switch {
	case flags.Lookup(ours) != nil && ours == name:
		return fmt.Errorf("unknown flag: %s; write --%s, with two dashes", typed, ours)
	case flags.Lookup(ours) != nil:
		return fmt.Errorf("unknown flag: %s; trigsat's is --%s", typed, ours)
	case slices.Contains([]string{"frat", "veripb", "idrup", "lidrup", "certified", "certified-output", "drup", "drup-file", "proof"}, name):
		return fmt.Errorf("unknown flag: %s; trigsat INPUT PROOF writes a proof, and --proof-format makes it drat, lrat or sr", typed)
	}
	return fmt.Errorf("unknown flag: %s", typed)
}

// blamed returns a test for the argument that err is about.
func blamed(err error) func(arg string) bool {
	oneDash := func(end string) func(string) bool {
		return func(arg string) bool {
			return strings.HasPrefix(arg, "-") && !strings.HasPrefix(arg, "--") && strings.HasSuffix(arg, end)
		}
	}
	if missing, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if letters := missing.GetSpecifiedShortnames(); letters != "" {
			return oneDash(letters)
		}
		return func(arg string) bool {
			name, _, _ := strings.Cut(arg, "=")
			return name == "--"+missing.GetSpecifiedName()
		}
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		// The flags with one letter take numbers, so a word after one is a longer name.
		if letter, value := invalid.GetFlag().Shorthand, invalid.GetValue(); letter != "" && strings.IndexFunc(value, unicode.IsLetter) == 0 {
			return oneDash(letter + value)
		}
	}
	return func(string) bool { return false }
}
