package cli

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

// stdoutIsGone leaves it to the next write to find out.
func stdoutIsGone() bool { return false }

func stdinIsTerminal() bool {
	var mode uint32
	return windows.GetConsoleMode(windows.Stdin, &mode) == nil
}

// createUnnamed returns a temporary file that goes with the process, however that ends.
func createUnnamed() (*os.File, error) {
	return os.OpenFile(temporaryName(), os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
