package cli

// This file has the flags of Kissat and CaDiCaL that mean something here, so
// that a script written for them runs as it is. --help does not list them.

import (
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/option"
)

// peerTuning has the options of CaDiCaL's search that callers hard-code. They change no answer and
// suit only CaDiCaL's heuristics, so they have no effect here.
var peerTuning = []string{
	"chrono", "congruence", "elim", "ilb", "inprocessing", "lucky", "plain", "probe", "rephase",
	"restartint", "shrink", "stabilize", "subsume", "sweep", "vivify", "walk",
}

// checkTuning takes the values that CaDiCaL's options do.
func checkTuning(text string) error {
	if _, err := option.Seed(text); err != nil && text != "true" && text != "false" {
		return errors.New("give a whole number, true or false")
	}
	return nil
}

func (s *settings) addPeerFlags(f *pflag.FlagSet) {
	add := func(name string, set func(on bool)) {
		f.BoolFunc(name, "", func(text string) error {
			on, err := strconv.ParseBool(text)
			if err != nil {
				return errors.New("give true or false")
			}
			set(on)
			return nil
		})
		f.Lookup(name).Hidden = true
	}
	// A preset goes before the other knobs, so that --knob overrides it.
	preset := func(knob option.Knob) func(bool) {
		return func(on bool) {
			if on {
				s.knobs = slices.Insert(s.knobs, 0, knob)
			}
		}
	}
	add("sat", preset(option.Knob{Name: "target", Value: 2}))
	add("unsat", preset(option.Knob{Name: "mode", Value: 1}))
	add("binary", func(on bool) { s.textProof = !on })
	add("witness", func(on bool) { s.noModel = !on })
	add("no-witness", func(on bool) { s.noModel = on })
	add("statistics", func(on bool) {
		if on {
			s.verbose++
		}
	})
	// CaDiCaL's bounded variable addition is switched off by callers whose checker takes no new variable.
	add("factor", func(on bool) { s.solverOptions.NoNewVariables = s.solverOptions.NoNewVariables || !on })
	add("no-factor", func(on bool) { s.solverOptions.NoNewVariables = s.solverOptions.NoNewVariables || on })
	for _, name := range peerTuning {
		for _, spelling := range []string{name, "no-" + name} {
			f.BoolFunc(spelling, "", checkTuning)
			f.Lookup(spelling).Hidden = true
		}
	}
	// These have no effect, since the default settings hold anyway and the output has no colours.
	for _, name := range []string{"default", "color", "colors", "no-color", "no-colors"} {
		add(name, func(bool) {})
	}
}
