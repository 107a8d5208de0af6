//go:build unix

package cli

import (
	"bufio"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/trigsat/trigsat/internal/gen"
)

// startUntil starts the process and reads its standard output up to a text.
// The rest can be read from the result.
func (p *process) startUntil(part string) (rest io.Reader, output io.Closer) {
	p.Helper()
	p.Stdout = nil
	pipe, err := p.StdoutPipe()
	p.must(err)
	p.start()
	lines := bufio.NewReader(pipe)
	for line := ""; !strings.Contains(line, part); {
		line, err = lines.ReadString('\n')
		p.must(err)
	}
	return lines, pipe
}

// fifo makes a named pipe. Opening it waits for the command to open it too.
func (d desk) fifo(name string) (open func() *os.File) {
	d.must(syscall.Mkfifo(d.path(name), 0o600))
	return func() *os.File {
		file, err := os.Open(d.path(name))
		d.must(err)
		d.Cleanup(func() { _ = file.Close() })
		return file
	}
}

func TestSignalsGiveUnknownAndAWholeProofFile(t *testing.T) {
	for sig, name := range map[os.Signal]string{
		os.Interrupt: "SIGINT", syscall.SIGTERM: "SIGTERM", syscall.SIGXCPU: "SIGXCPU", syscall.SIGALRM: "SIGALRM", syscall.SIGVTALRM: "SIGVTALRM",
		syscall.SIGHUP: "SIGHUP",
	} {
		t.Run(name, func(t *testing.T) {
			// The command inherits an ignored signal, as under nohup, but not one that is caught.
			if sig == syscall.SIGHUP && signal.Ignored(sig) {
				signal.Notify(make(chan os.Signal, 1), sig)
			}
			d := newDesk(t)
			d.write("a.cnf", text(endless))
			p := d.command("-j 1 --stats-json s.json a.cnf p.gz")
			rest, _ := p.startUntil("900 variables")
			d.must(p.Process.Signal(sig))
			_, err := io.Copy(&p.out, rest)
			d.must(err)
			p.ends(0, "s UNKNOWN", name, "wall-clock time")
			if d.json("s.json")["status"] != "UNKNOWN" {
				t.Errorf("figures: %s", d.read("s.json"))
			}
			proof, err := gzip.NewReader(strings.NewReader(d.read("p.gz")))
			d.must(err)
			_, err = io.Copy(io.Discard, proof)
			d.must(err)
		})
	}
}

// after has a shell run a command of its own before it becomes trigsat.
func (p *process) after(command string) *process {
	p.Path, p.Args = "/bin/sh", append([]string{"sh", "-c", command + `; exec "$0" "$@"`}, p.Args...)
	return p
}

func TestAnIgnoredHangUpStopsNothing(t *testing.T) {
	d := newDesk(t)
	p := d.command("").after(`trap "" HUP`)
	input, err := p.StdinPipe()
	d.must(err)
	_, err = io.WriteString(input, "p inccnf\n1 0\na -1 0\n")
	d.must(err)
	rest, _ := p.startUntil("s UNSATISFIABLE")
	d.must(p.Process.Signal(syscall.SIGHUP))
	time.Sleep(50 * time.Millisecond)
	_, err = io.WriteString(input, "a 1 0\n")
	d.must(errors.Join(err, input.Close()))
	_, err = io.Copy(&p.out, rest)
	d.must(err)
	p.ends(10)
}

func TestAFailedCopyOfTheInputIsNotBlamedOnIt(t *testing.T) {
	d := newDesk(t)
	p := d.command("extend --map m").after("ulimit -f 1")
	p.Stdin = strings.NewReader(text(endless))
	p.Env = append(p.Env, "TMPDIR="+d.dir)
	p.start().ends(1, "trigsat: "+d.dir+": cannot write a temporary copy of <stdin>")
}

func TestOnlyLRATNeedsATemporaryFile(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	d.write("endless.cnf", text(endless))
	limited := func(args string) *process {
		p := d.command(args).after("ulimit -f 1")
		p.Env = append(p.Env, "TMPDIR="+d.dir)
		return p.start()
	}
	limited("--verify a.cnf").ends(20, "is checked")
	limited("endless.cnf p.lrat").ends(1, "trigsat: "+d.dir+": cannot write a temporary proof for LRAT")
}

// The LRAT is longer than a pipe holds, so the signal comes between the refutation and the proof's end.
func TestAnUnfinishedLRATGivesNoAnswer(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(gen.Miter(5, 5, false)))
	open := d.fifo("pipe")
	p := d.command("-j 1 --proof-format lrat --no-binary a.cnf pipe").start()
	_, err := open().Read(make([]byte, 1))
	d.must(errors.Join(err, p.Process.Signal(syscall.SIGTERM)))
	p.ends(0, "s UNKNOWN", "SIGTERM; a refutation was found")
}

func TestInterruptWhileTheInputStalls(t *testing.T) {
	d := newDesk(t)
	p := d.command("--stats-json s.json")
	input, err := p.StdinPipe()
	d.must(err)
	p.start()
	// This is more than a pipe holds, so it returns only once clauses are being read.
	_, err = io.WriteString(input, "p cnf 2 999999\n"+strings.Repeat("1 2 0\n"+strings.Repeat(" ", 100), 30000))
	d.must(err)
	d.must(p.Process.Signal(os.Interrupt))
	p.ends(0, "s UNKNOWN")
	if got := d.json("s.json")["read_seconds"]; got == 0.0 {
		t.Error("the time spent reading is lost")
	}
}

func TestSecondInterruptEndsARunThatIsStuck(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", "p cnf 200000 0\n") // its model fills the pipe, which nobody empties
	p := d.command("a.cnf")
	p.startUntil("s SATISFIABLE")
	done := make(chan struct{})
	defer close(done)
	go func() {
		for p.Process.Signal(os.Interrupt) == nil {
			select {
			case <-done:
				return
			case <-time.After(30 * time.Millisecond):
			}
		}
	}()
	_ = p.Wait()
	// Where SIGINT was ignored at the start, as in a background job, it cannot kill.
	if status := p.ProcessState.Sys().(syscall.WaitStatus); status.Signal() != syscall.SIGINT && status.ExitStatus() != 130 {
		t.Errorf("ended with %v", p.ProcessState)
	}
}

func TestClosedOutputEndsQuietly(t *testing.T) {
	for name, formula := range map[string]string{"searching": text(endless), "printing": "p cnf 200000 0\n"} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			d.write("a.cnf", formula)
			p := d.command("-j 1 a.cnf")
			_, output := p.startUntil("variables")
			d.must(output.Close())
			if p.ends(1); p.log.Len() > 0 {
				t.Errorf("standard error: %s", &p.log)
			}
		})
	}
}

func TestProofToANamedPipe(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(needsSearch))
	d.fifo("pipe")
	checker := d.command("check a.cnf --proof pipe").start()
	d.run("--verify a.cnf pipe", 20, "is checked")
	checker.ends(0, "s VERIFIED")
}

func TestProofPipeThatCloses(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(endless))
	open := d.fifo("pipe")
	p := d.command("-j 1 --no-binary a.cnf pipe").start()
	d.must(open().Close())
	if got := p.ends(1, "pipe: cannot write the proof: broken pipe").answers(); got != "" {
		t.Errorf("answers: %q", got)
	}
}

func TestProofPipeThatNobodyReads(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	d.fifo("pipe")
	d.run("-t 0.05 a.cnf pipe", 0, "s UNKNOWN")
}

func TestFullDiskIsNeverAnAnswer(t *testing.T) {
	d := newDesk(t)
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip("this system has no /dev/full")
	}
	defer func() { _ = full.Close() }()
	d.write("a.cnf", text(gen.Pigeonhole(4, 3)))
	if got := d.run("a.cnf /dev/full", 1, "cannot write the proof: no space left").answers(); got != "" {
		t.Errorf("answers: %q", got)
	}
	d.run("a.cnf proof", 20)
	d.run("check a.cnf --proof proof --lrat /dev/full", 1, "cannot write the LRAT proof", "s NOT VERIFIED")
	p := d.command("a.cnf")
	p.Stdout = full
	p.start().ends(1, "standard output: cannot write")
}

func TestAlarmEndsACheck(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	p := d.command("check a.cnf --proof -")
	_, err := p.StdinPipe() // which stays open, and empty
	d.must(err)
	p.startUntil("2 variables")
	d.must(p.Process.Signal(syscall.SIGALRM))
	p.ends(1, "interrupted by SIGALRM")
}
