//go:build unix

package solve

import (
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		script  string
		want    outcome
		checked bool
		says    string // in the table, or else in the error
	}{
		"model":         {`printf 's SATISFIABLE\r\nv 1\r\nv -2 0\r\n'; exit 10`, sat, true, "peer 1 1 0"},
		"no model":      {`echo SATISFIABLE`, sat, false, "1 SAT with no model"},
		"exit status":   {`exit 10`, sat, false, "peer 1 1 0"},
		"reads a file":  {`grep -q '^-2 0$' {} && exit 10`, sat, false, "peer 1 1 0"},
		"gives up":      {`echo c s SATISFIABLE; echo s UNKNOWN`, unknown, false, "1 gave up"},
		"killed":        {`kill -KILL $$`, crash, false, "1 crashed"},
		"fails later":   {`echo s SATISFIABLE; exit 3`, crash, false, "peer 0 0 0 120.00"},
		"not installed": {`./no-such-solver`, unavailable, false, "cannot start:"},
		"bad model":     {`printf 's SATISFIABLE\nv 1 2 0\n'`, wrong, true, "WRONG ANSWER from peer: bad model"},
		"two answers":   {`echo s SATISFIABLE; exit 20`, wrong, false, "WRONG ANSWER from peer"},
		"false UNSAT":   {`echo s UNSATISFIABLE`, unsat, false, "WRONG ANSWER from peer: UNSAT, but the model from trigsat holds"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFolder(t)
			f.write("in/a.cnf.zst", satFormula)
			out, log, err := f.bench("--peer", "peer="+c.script+" # {}")
			if r := f.rows()[1]; r.Outcome != c.want || r.Checked != c.checked {
				t.Errorf("got %s, checked %v: %s", r.Outcome, r.Checked, r.Detail)
			}
			if loud := strings.HasPrefix(c.says, "WRONG"); loud != (err != nil) {
				t.Fatalf("error: %v", err)
			} else if loud {
				f.contains("the error", err.Error(), c.says)
				f.contains("the progress", log, c.says)
				c.says = "peer 0 0 0"
			}
			f.contains("the table", out, c.says, "trigsat 1 1 0")
		})
	}
}

func TestDisagreementWithoutAModelCountsForNeither(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", unsatFormula)
	for range 2 { // stored runs raise the alarm too
		out, _, err := f.bench("--peer", "peer=exit 10 # {}", "--report", f.path("out.html"))
		if err == nil {
			t.Fatal("no error")
		}
		f.contains("the error", err.Error(), "a.cnf: DISAGREEMENT")
		f.contains("the table", out, "trigsat 0 0 0", "peer 0 0 0", "1 DISPUTED")
		f.contains("the report", f.read("out.html"), `class="warning">a.cnf: DISAGREEMENT`)
	}
}

// hangingPeer returns a peer's script that hangs with a child beside it. Both
// hold a named pipe open, so started returns when they run, and gone when neither does.
func hangingPeer(f folder) (script string, started, gone func()) {
	if err := syscall.Mkfifo(f.path("alive"), 0o600); err != nil {
		f.Fatal(err)
	}
	// The test's own write end keeps the pipe from ending before the peer has opened it.
	pipe, err := os.OpenFile(f.path("alive"), os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		f.Fatal(err)
	}
	hold, err := os.OpenFile(f.path("alive"), os.O_WRONLY, 0)
	if err != nil {
		f.Fatal(err)
	}
	f.Cleanup(func() { _ = pipe.Close() })
	if err := syscall.SetNonblock(int(pipe.Fd()), false); err != nil {
		f.Fatal(err)
	}
	within := func(what string, read func()) {
		done := make(chan struct{})
		go func() { read(); close(done) }()
		select {
		case <-done:
		case <-time.After(30 * time.Second):
			f.Error(what)
		}
	}
	started = func() { within("the peer did not start", func() { _, _ = pipe.Read(make([]byte, 1)) }) }
	gone = func() {
		_ = hold.Close()
		within("a process is left behind", func() { _, _ = io.Copy(io.Discard, pipe) })
	}
	return "exec >'" + f.path("alive") + "'; sleep 50 & echo; wait", started, gone
}

func TestTimeOutEndsTheWholeRun(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	script, _, gone := hangingPeer(f)
	out, _, err := f.bench("--peer", "peer="+script+" # {}", "-t", "0.25")
	if err != nil || f.rows()[1].Outcome != timeout {
		t.Fatalf("error %v, results %s", err, f.read("results.jsonl"))
	}
	f.contains("the table", out, "peer 0 0 0 0.500")
	gone()
}

func TestInterruptStoresNoUnfinishedRun(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	script, started, gone := hangingPeer(f)
	ctx, cancel := context.WithCancel(t.Context())
	go func() { started(); cancel() }()
	err := Main(ctx, f.args("--peer", "peer="+script+" # {}"), io.Discard, io.Discard)
	if !errors.Is(err, context.Canceled) || len(f.rows()) != 1 {
		t.Errorf("error %v, results %s", err, f.read("results.jsonl"))
	}
	gone()
}

func TestKilledHalfwayLeavesNothingAndResumes(t *testing.T) {
	f := newFolder(t)
	f.write("in/a.cnf", satFormula)
	f.write("in/b.cnf", unsatFormula)
	f.write("tmp/keep", "")
	hang, started, gone := hangingPeer(f)
	// The peer notes each of its runs, and hangs in the second.
	calls := "'" + f.path("calls") + "'"
	peer := "peer=echo >>" + calls + "; if [ $(wc -l <" + calls + ") -eq 2 ]; then " + hang + "; fi # {}"
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(self, append([]string{"bench", "solve"}, f.args("--peer", peer)...)...)
	cmd.Env = append(os.Environ(), "TMPDIR="+f.path("tmp"))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	started()
	if err := cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	gone()
	for patience := 3000; ; patience-- {
		if left, _ := os.ReadDir(f.path("tmp")); len(left) == 1 {
			break
		} else if patience == 0 {
			t.Fatalf("temporary files are left: %v", left)
		}
		time.Sleep(10 * time.Millisecond)
	}

	_, log, err := f.bench("--peer", peer)
	if err != nil || len(f.rows()) != 4 || f.read("calls") != "\n\n\n" {
		t.Errorf("error %v, %d runs of the peer, results %s", err, len(f.read("calls")), f.read("results.jsonl"))
	}
	f.contains("the progress", log, "1 run to make, 3 stored")
}
