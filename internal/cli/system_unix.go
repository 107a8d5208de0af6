//go:build unix

package cli

import (
	"errors"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// stopSignals leaves out SIGHUP where that is ignored, as under nohup.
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

// stdoutIsGone sees that standard output's reader has left, without writing.
func stdoutIsGone() bool {
	fds := []unix.PollFd{{Fd: int32(syscall.Stdout), Events: unix.POLLOUT}}
	n, err := unix.Poll(fds, 0)
	if err != nil || n == 0 || fds[0].Revents&(unix.POLLERR|unix.POLLHUP) == 0 {
		return false
	}
	// A terminal that hangs up is SIGHUP's business.
	info, err := os.Stdout.Stat()
	return err == nil && info.Mode()&os.ModeNamedPipe != 0
}

func stdinIsTerminal() bool {
	_, err := unix.IoctlGetWinsize(syscall.Stdin, unix.TIOCGWINSZ)
	return err == nil
}

// createUnnamed returns a temporary file that goes with the process, however that ends.
func createUnnamed() (*os.File, error) {
	if file, err := createLinkable(); err == nil {
		return file, nil
	}
	file, err := os.CreateTemp("", "trigsat-")
	if err != nil {
		return nil, err
	}
	return file, os.Remove(file.Name())
}
