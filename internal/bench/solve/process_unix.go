//go:build unix

package solve

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"

	"github.com/prometheus/procfs"
)

// keeper sees to it that no run outlives the benchmark. Each run is a session
// of its own. A guard process hears of each over a pipe, and when the pipe
// closes, however this process ended, it kills the run and removes the scratch
// folder.
type keeper struct {
	guard *exec.Cmd
	pipe  *os.File
}

func newKeeper(self, scratch string) (*keeper, error) {
	from, to, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = from.Close() }()
	guard := exec.Command(self, "bench", "solve")
	guard.Env = append(os.Environ(), guardVariable+"="+scratch)
	guard.Stdin = from
	guard.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := guard.Start(); err != nil {
		return nil, errors.Join(err, to.Close())
	}
	return &keeper{guard, to}, nil
}

func (k *keeper) close() {
	_ = k.pipe.Close()
	_ = k.guard.Wait()
}

// start starts a run, and returns what kills it and all that it has started.
func (k *keeper) start(cmd *exec.Cmd) (kill func(), err error) {
	// The run itself tells the guard, so there is no moment at which it is unknown.
	cmd.Args = append([]string{"sh", "-c", `echo $$ >&3 && exec "$@" 3>&-`, "sh"}, cmd.Args...)
	cmd.Path = shell
	cmd.ExtraFiles = []*os.File{k.pipe}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		killSession(cmd.Process.Pid)
		fmt.Fprintln(k.pipe, 0) // the number may now go to a stranger
	}, nil
}

// guard is the guard process's whole life.
func guard(runs io.Reader, scratch string) error {
	leader := 0
	for lines := bufio.NewScanner(runs); lines.Scan(); {
		leader, _ = strconv.Atoi(lines.Text())
	}
	if leader > 1 {
		killSession(leader)
	}
	return removeScratch(scratch)
}

// killSession kills a run's process group. On Linux it also finds the groups
// that the run has split off, as timeout(1) does.
func killSession(leader int) {
	_ = syscall.Kill(-leader, syscall.SIGKILL) // the group may be gone
	processes, _ := procfs.AllProcs()          // other systems have none
	for _, p := range processes {
		if stat, err := p.Stat(); err == nil && stat.Session == leader && stat.PGRP > 1 {
			_ = syscall.Kill(-stat.PGRP, syscall.SIGKILL)
		}
	}
}

const shell = "/bin/sh"

// peerCommand has the shell run a peer's command on a file.
func peerCommand(command, file string) *exec.Cmd {
	script := strings.NewReplacer(`"{}"`, `"$1"`, `'{}'`, `"$1"`, `{}`, `"$1"`).Replace(withPlaceholder(command))
	return exec.Command(shell, "-c", script, "sh", file)
}

// cannotStart tells the shell's exit statuses for a program that is not
// executable or not there.
func cannotStart(exit int) bool { return exit == 126 || exit == 127 }
