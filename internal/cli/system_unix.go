//go:build unix

package cli

// This file has what the command needs to know about signals, pipes and terminals on Unix.

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// stopSignals names the signals that stop a command. It leaves out SIGHUP where that is ignored, as under nohup.
var stopSignals = func() map[os.Signal]string {
	names := map[os.Signal]string{
		os.Interrupt: "SIGINT", syscall.SIGTERM: "SIGTERM",
		syscall.SIGXCPU: "SIGXCPU", syscall.SIGALRM: "SIGALRM", syscall.SIGVTALRM: "SIGVTALRM",
	}
	if !signal.Ignored(syscall.SIGHUP) {
		names[syscall.SIGHUP] = "SIGHUP"
	}
	return names
}()

// survivePipes turns a write to a closed standard output into an error, so
// that the proof can still be flushed.
func survivePipes() { signal.Ignore(syscall.SIGPIPE) }

func isBrokenPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }

// stdoutIsGone reports whether standard output's reader has left, without writing to it.
func stdoutIsGone() bool {
	fds := []unix.PollFd{{Fd: int32(syscall.Stdout), Events: unix.POLLOUT}}
	n, err := unix.Poll(fds, 0)
	if err != nil || n == 0 || fds[0].Revents&(unix.POLLERR|unix.POLLHUP) == 0 {
		return false
	}
	// Only a pipe counts, since a terminal that hangs up sends SIGHUP.
	info, err := os.Stdout.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

func stdinIsTerminal() bool {
	_, err := unix.IoctlGetWinsize(syscall.Stdin, unix.TIOCGWINSZ)
	return err == nil
}
