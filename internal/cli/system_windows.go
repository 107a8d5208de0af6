package cli

// This file is the counterpart of system_unix.go for Windows.

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/windows"
)

var stopSignals = map[os.Signal]string{os.Interrupt: "SIGINT", syscall.SIGTERM: "SIGTERM"}

func survivePipes() {}

func isBrokenPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}

// stdoutIsGone cannot tell on Windows. The next write to a closed pipe fails instead.
func stdoutIsGone() bool { return false }

func stdinIsTerminal() bool {
	var mode uint32
	return windows.GetConsoleMode(windows.Stdin, &mode) == nil
}
