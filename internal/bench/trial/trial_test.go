//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// fakeTrigsat answers as trigsat would. In the stage that $STAGE names it does $FAULT
// instead, and it notes each call that belongs to a stage.
const fakeTrigsat = `#!/bin/sh
case "$*" in
--version) echo trigsat fake; exit ;;
*--json*) echo "[{\"backend\": \"cuda\", \"devices\": [{\"index\": 0, \"name\": \"$DEVICE\", \"memory_bytes\": 9}]}]"; exit ;;
*--suite*|*--verify*) stage=right ;;
"bench scan"*) stage=scan ;;
*pays.jsonl*) stage=pays ;;
*) stage=scales ;;
esac
echo $stage >>"$OUT/../calls"
[ $stage = "$STAGE" ] && eval "$FAULT"
case "$*" in
*--verify*) echo '{"status": "UNSATISFIABLE", "backend": "cuda", "imports": '$IMPORTS'}' >"$OUT/proof.json" ;;
*pays.jsonl*) echo '{"instance": "<b>.cnf", "configuration": "cuda", "outcome": "unsat", "limit_seconds": 7, "seconds": 1.5, "stats":' \
	'{"backend": "cuda", "workers": 15, "pool_clauses": 900, "snapshots": 200, "snapshots_dropped": 100, "imports": 250, "aggregate_tests": 8, "aggregate_positives": 2}}' >"$OUT/pays.jsonl" ;;
esac
echo "figures of $stage"
`

// rehearsal is a bundle with a fake trigsat, and a folder for its results.
type rehearsal struct {
	*testing.T
	bundle, out string
}

func rehearse(t *testing.T) rehearsal {
	r := rehearsal{t, t.TempDir(), filepath.Join(t.TempDir(), "out")}
	if err := os.Mkdir(filepath.Join(r.bundle, "formulas"), 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"trigsat": fakeTrigsat, "formulas/<b>.cnf": ""} {
		if err := os.WriteFile(filepath.Join(r.bundle, name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	for name, value := range map[string]string{"PATH": t.TempDir(), "OUT": r.out, "DEVICE": "Large stand-in", "IMPORTS": "5", "STAGE": ""} {
		t.Setenv(name, value)
	}
	return r
}

func (r rehearsal) run(args ...string) (report string, err error) {
	err = run(r.Context(), r.bundle, append(args, "--time", "7", r.out), io.Discard)
	data, _ := os.ReadFile(filepath.Join(r.out, reportFile))
	return string(data), err
}

func (r rehearsal) calls() string {
	path := filepath.Join(r.out, "..", "calls")
	data, _ := os.ReadFile(path)
	_ = os.Remove(path)
	return strings.Join(strings.Fields(string(data)), " ")
}

func (r rehearsal) want(report string, parts ...string) {
	r.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(report), " "), part) {
			r.Errorf("no %q in the report:\n%s", part, report)
		}
	}
}

func TestAStageThatGoesWrongLeavesTheOthers(t *testing.T) {
	faults := map[string]outcome{"exit 2": failed, "kill -KILL $$": failed, "trap '' TERM; exec /bin/sleep 600": outOfTime}
	for _, broken := range stages {
		for fault, want := range faults {
			t.Run(broken.name+" "+fault, func(t *testing.T) {
				r := rehearse(t)
				t.Setenv("STAGE", broken.name)
				t.Setenv("FAULT", fault)
				// Only a stage that hangs gets a limit, which is short. The others get all the time that a busy machine may need.
				args := map[outcome][]string{outOfTime: {"--minutes", "0.01", "--stage", broken.name}}[want]
				report, err := r.run(args...)
				for report == "" && errors.Is(err, errSlowDriver) {
					report, err = r.run(args...)
				}
				if r.want(report, fmt.Sprint(": ", want, ",")); (err != nil) != (want == failed) {
					t.Errorf("got error %v", err)
				}
				for _, other := range stages {
					if other.name != broken.name {
						report, _ = r.run("--stage", other.name)
						r.want(report, "figures of "+other.name, fmt.Sprint(": ", want, ","))
					}
				}
			})
		}
	}
}

func TestALaterCallRepeatsOnlyWhatHasNotPassed(t *testing.T) {
	r := rehearse(t)
	t.Setenv("STAGE", "pays")
	t.Setenv("FAULT", "exit 2")
	if _, err := r.run(); err == nil || r.calls() != "right right scan scan scan scan pays scales scales" {
		t.Fatalf("got error %v", err)
	}
	t.Setenv("STAGE", "")
	report, err := r.run()
	if calls := r.calls(); err != nil || calls != "pays" {
		t.Errorf("the second call ran %q, with error %v", calls, err)
	}
	r.want(report, "<b>.cnf cuda unsat 1.50 cuda 15 900 50.0% 2.50 75.00%", "memcheck: skipped")
	if strings.Contains(report, "\n<b>") {
		t.Errorf("a formula's name is not indented:\n%s", report)
	}
}

func TestTheFirstLineSaysWhatRan(t *testing.T) {
	for device, want := range map[string]string{"Large stand-in": "the stand-in", "NVIDIA H100": "a real GPU"} {
		r := rehearse(t)
		t.Setenv("DEVICE", device)
		report, _ := r.run("--stage", "scan")
		first, _, _ := strings.Cut(report, "\n")
		r.want(first, want)
		t.Setenv("DEVICE", "another")
		if again, err := r.run(); err == nil || again != report {
			t.Errorf("another device went on with the results of %s", device)
		}
	}
}

func TestNoRecordIsKeptWithoutAGPU(t *testing.T) {
	r := rehearse(t)
	t.Setenv("DEVICE", `"`)
	if report, err := r.run(); err == nil || report != "" || r.calls() != "" {
		t.Errorf("got error %v and the report:\n%s", err, report)
	}
}

func TestALaterCallKeepsTheScanOfASecondChoice(t *testing.T) {
	r := rehearse(t)
	if err := os.WriteFile(filepath.Join(r.bundle, "formulas", "hard.cnf"), []byte("longer"), 0o666); err != nil {
		t.Fatal(err)
	}
	t.Setenv("STAGE", "scan")
	t.Setenv("FAULT", `case "$*" in *"<b>.cnf") echo give a harder formula >&2; exit 1 ;; esac`)
	for _, want := range []string{"scan scan scan scan scan", ""} {
		if _, err := r.run("--stage", "scan"); err != nil || r.calls() != want {
			t.Errorf("got error %v, and want the calls %q", err, want)
		}
	}
}

func TestOnlyMuchMoreTimeChangesAnEarlierLimit(t *testing.T) {
	for _, c := range [][3]time.Duration{{0, 5, 5}, {5, 9, 5}, {5, 1, 5}, {5, 50, 50}} {
		if got := renewed(c[0], c[1]); got != c[2] {
			t.Errorf("%v gives %v", c, got)
		}
	}
}

func TestAProofThatOwesNothingToTheDeviceFails(t *testing.T) {
	r := rehearse(t)
	t.Setenv("IMPORTS", "0")
	report, _ := r.run("--stage", "right")
	r.want(report, "proof: FAILED", "0 imports")
}

func TestAFolderOfOtherFilesIsLeftAlone(t *testing.T) {
	r := rehearse(t)
	r.out = r.bundle
	if _, err := r.run(); err == nil || !strings.Contains(err.Error(), "neither empty") {
		t.Errorf("got error %v", err)
	}
}
