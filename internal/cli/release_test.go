package cli

// These tests hold the command to what the user docs of release eeed972 show. That
// release wrote the files in testdata/eeed972, but for the formulas, and the flags
// and keys that its docs do not show were then taken out. Release 705cfa2 wrote the
// benchmark results of version 1. None of these files must ever be made anew.

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

func newReleaseDesk(t *testing.T) desk {
	d := newDesk(t)
	d.must(os.CopyFS(d.dir, os.DirFS("testdata/eeed972")))
	return d
}

func TestReleasedFlags(t *testing.T) {
	d := newReleaseDesk(t)
	// Values that the release takes, by flag or else by the word in its help.
	values := map[string][]string{
		"--backend": {"auto", "cuda", "opencl", "cpu"}, "--simd": {"auto", "avx512", "avx2", "generic"},
		"--share": {"trigger", "hybrid", "glue", "none"}, "--clauses": {"10k,1M"},
		"--device": {"1", "0,2", "all"}, "--models": {"2", "all"}, "--proof-format": {"drat", "sr", "lrat"},
		"SEED": {"1"}, "TICKET": {"f"}, "HOST:PORT": {"127.0.0.1:0"}, "URL": {"nats://127.0.0.1:4222"},
		"N": {"1"}, "LIST": {"1,2"}, "T": {"1.5", "2h"}, "TIME": {"1.5", "2h"}, "SIZE": {"512M", "8GiB"}, "FILE": {"f"},
		"NAME=VALUE": {"a=1"}, "NAME=FLAGS": {"a=-n"}, "NAME=COMMAND": {"a=b"},
	}
	args, flags := map[string]string{}, map[string][]*regexp.Regexp{}
	for _, m := range regexp.MustCompile(`(?m)^trigsat(.*): (?:(-\w), )?(--\S+) ?(\S*)\r?$`).FindAllStringSubmatch(d.read("flags.txt"), -1) {
		command, short, long, word := m[1], m[2], m[3], m[4]
		samples, listed := values[long], ` \S` // in the help, a value's name follows after one space
		switch {
		case word == "":
			samples, listed = []string{""}, "  "
		case command == " bench scan" && long == "--backend":
			samples = []string{"cuda,opencl,cpu"}
		case samples == nil:
			samples = values[word]
		}
		if len(samples) == 0 {
			t.Fatalf("there is no value to give %s", long)
		}
		for _, name := range strings.Fields(short + " " + long) {
			for _, value := range samples {
				args[command] += fmt.Sprintf(" %s %s", name, value)
			}
		}
		flags[command] = append(flags[command], regexp.MustCompile(`(?m)^ +`+regexp.QuoteMeta(strings.TrimPrefix(short+", ", ", ")+long)+listed))
	}
	if len(args) != 9 {
		t.Fatalf("flags.txt has %d commands", len(args))
	}
	for command, all := range args {
		help := d.run(command+all, 0, "Flags:").out.String() // -h is among them, and acts once all are parsed
		for _, flag := range flags[command] {
			if !flag.MatchString(help) {
				t.Errorf("trigsat%s --help has nothing like %s", command, flag)
			}
		}
	}
}

func TestReleasedExitStatusesAndLines(t *testing.T) {
	d := newReleaseDesk(t)
	d.write("sat.cnf", satText)
	d.write("hard.cnf", text(endless))
	d.write("queries.icnf", "p inccnf\n1 2 0\na -1 -2 0\na -1 0\n")
	d.write("no-variables", "s SATISFIABLE\nv 0\n")
	d.write("model", "1 -2 3 0\n")
	for _, c := range []struct {
		args   string
		exit   int
		stdout string
	}{
		{"-q sat.cnf", 10, "s SATISFIABLE\nv 1 -2 3 0\n"},
		{"-q unsat.cnf", 20, "s UNSATISFIABLE\n"},
		{"-q -j 1 -c 1 hard.cnf", 0, "s UNKNOWN\n"},
		{"-q -n --zero-exit-status sat.cnf", 0, "s SATISFIABLE\n"},
		{"-q queries.icnf", 10, "s UNSATISFIABLE\ns SATISFIABLE\nv -1 2 0\n"},
		{"-q --models all sat.cnf", 10, "s SATISFIABLE\nv 1 -2 3 0\n"},
		{"-q --sat --no-witness --binary=false --default --color --no-color sat.cnf", 10, "s SATISFIABLE\n"},
		{"-q --unsat=true --witness --colors --no-colors sat.cnf", 10, "s SATISFIABLE\nv 1 -2 3 0\n"},
		{"extend -q --map sat.map no-variables", 10, "s SATISFIABLE\nv 1 -2 3 0\n"},
		{"-q missing.cnf", 1, ""},
		{"--no-such-flag", 1, ""},
		{"check -q sat.cnf --model model", 0, "s VERIFIED\n"},
		{"check -q unsat.cnf --model model", 1, "s NOT VERIFIED\n"},
		{"check -q unsat.cnf --proof proof.drat.zst", 0, "s VERIFIED\n"},
		{"check -q unsat.cnf --proof proof.lrat.zst", 0, "s VERIFIED\n"},
	} {
		if got := d.run(c.args, c.exit).out.String(); got != c.stdout {
			t.Errorf("%s: got %q, want %q", c.args, got, c.stdout)
		}
	}
	d.run("queries.icnf", 10, "\nc failed assumptions: -1 -2 0\n")
	d.run("--statistics sat.cnf --minisat-result result", 10)
	if got := d.read("result"); got != "SAT\n1 -2 3 0\n" {
		t.Errorf("MiniSat's result file holds %q", got)
	}
}

func TestReleasedJSONKeys(t *testing.T) {
	for file, args := range map[string]string{
		"stats.json":   "-q --zero-exit-status -j 2 --deterministic --stats-json new.json unsat.cnf",
		"devices.json": "devices --json",
		"paper.json":   "bench paper unsat.cnf -j 2 --backend cpu --json",
		"scan.json":    "bench scan scan.cnf --clauses 1k --record 1h --backend cpu --third-level 40 --json",
	} {
		t.Run(file, func(t *testing.T) {
			d := newReleaseDesk(t)
			p := d.command(args)
			p.Env = append(p.Env, "OCL_ICD_VENDORS=none", "CUDA_VISIBLE_DEVICES=") // so that a backend has a reason
			p.start().ends(0)
			if file == "stats.json" {
				d.keepsKeys(d.read(file), d.read("new.json"))
			} else {
				d.keepsKeys(d.read(file), p.out.String())
			}
		})
	}
}

func TestReleasedResultsOpen(t *testing.T) {
	d := newReleaseDesk(t)
	d.must(os.CopyFS(d.dir, os.DirFS("testdata/705cfa2")))
	old := d.read("results.jsonl")
	d.run("bench solve unsat.cnf -j 1 --deterministic --results results.jsonl --report out.html", 0, "PAR-2")
	added, kept := strings.CutPrefix(d.read("results.jsonl"), old)
	if !kept {
		t.Fatal("the stored runs were changed")
	}
	first, _, _ := strings.Cut(old, "\n")
	d.keepsKeys(first, added)
}

// keepsKeys requires each key of the old JSON text in the new one, with a value of the same type.
func (d desk) keepsKeys(oldText, newText string) {
	d.Helper()
	types := func(text string) map[string]string {
		var value any
		d.must(json.Unmarshal([]byte(text), &value))
		found := map[string]string{}
		listTypes(found, "", value)
		return found
	}
	now := types(newText)
	for path, kind := range types(oldText) {
		if got, ok := now[path]; !ok || got != kind && got != "" && kind != "" {
			d.Errorf("%s had the type %q, and now %q (present: %t)", path, kind, got, ok)
		}
	}
}

// listTypes enters each value's type under its path, with "" where there are only nulls.
func listTypes(types map[string]string, path string, value any) {
	if value != nil {
		types[path] = fmt.Sprintf("%T", value)
	} else if _, seen := types[path]; !seen {
		types[path] = ""
	}
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			listTypes(types, path+"[]", item)
		}
	case map[string]any:
		if strings.HasSuffix(path, ".counters") { // their names are free to change
			return
		}
		for key, item := range value {
			listTypes(types, path+"."+key, item)
		}
	}
}
