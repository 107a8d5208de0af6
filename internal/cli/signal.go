package cli

// This file handles the signals that stop a command. The system_*.go files list them.

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"
)

// interruptible returns a context that the first of the stop signals ends.
// A second Ctrl-C or SIGTERM ends the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 4)
	for sig := range stopSignals {
		signal.Notify(signals, sig)
	}
	go func() {
		cancel(fmt.Errorf("interrupted by %s", stopSignals[<-signals]))
		// timeout(1) sends its one signal twice: to the process, and to its group.
		const repeatWindow = 50 * time.Millisecond
		first := time.Now()
		for sig := range signals {
			// Other signals come twice by themselves: a timer's repeats, and both the shell and the terminal send SIGHUP.
			if (sig == os.Interrupt || sig == syscall.SIGTERM) && time.Since(first) > repeatWindow {
				dieOf(sig)
			}
		}
	}()
	return ctx
}

// exitOnLimitSignals ends the process with a message, at the stop signals other than Ctrl-C and SIGTERM.
// Go would ignore most of those.
func exitOnLimitSignals() {
	signals := make(chan os.Signal, 1)
	for sig := range stopSignals {
		if sig != os.Interrupt && sig != syscall.SIGTERM {
			signal.Notify(signals, sig)
		}
	}
	go func() {
		warn(fmt.Errorf("interrupted by %s", stopSignals[<-signals]))
		os.Exit(exitError)
	}()
}

// addSpareThreads keeps limits and signals prompt. Go cannot interrupt the copy
// of a big array, and the collector spins on another thread until the copy ends.
// Without two spare threads, no timer would fire for a second or more.
func addSpareThreads() { runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 2) }

// dieOf ends the process by the signal itself where it can, which
// tells a shell to leave its loop.
func dieOf(sig os.Signal) {
	signal.Reset(sig)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(sig) == nil {
		time.Sleep(20 * time.Millisecond)
	}
	os.Exit(130)
}
