//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"os"
	"os/signal"
	"syscall"
	"testing"

	"github.com/ebitengine/purego"

	"github.com/trigsat/trigsat/backend/internal/gputest"
	"github.com/trigsat/trigsat/kernels"
)

// changed returns the signals whose handlers are no longer the saved ones.
func (h *handlers) changed() (signals []syscall.Signal) {
	for number, now := range saveHandlers() {
		if now.handler != h[number].handler {
			signals = append(signals, syscall.Signal(number))
		}
	}
	return signals
}

// plantIntruder does what a driver would that first compiles at a launch.
func plantIntruder(t *testing.T) {
	loader, err := purego.Dlopen("libOpenCL.so.1", purego.RTLD_NOW)
	if err != nil {
		t.Fatal(err)
	}
	address, err := purego.Dlsym(loader, "clFinish")
	if err != nil {
		t.Fatal(err)
	}
	libc().sigaction(int32(syscall.SIGTERM), &action{handler: address}, nil)
}

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

// PoCL installs handlers as soon as its devices are listed. With its own one
// switched off, LLVM's come with the build.
func TestSignalHandlersSurvive(t *testing.T) {
	if !inChild() {
		pocl(t)
		child(t)
		child(t, "POCL_SIGFPE_HANDLER=0")
		return
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	before := saveHandlers()
	if before[syscall.SIGSEGV].handler == 0 {
		t.Fatal("the handlers cannot be read")
	}

	b := new(gputest.Spy).Backend(t, opener(t, kernels.Source()))
	if signals := before.changed(); signals != nil {
		t.Fatalf("after opening, these have other handlers: %q", signals)
	}
	plantIntruder(t)
	if before.changed() == nil {
		t.Fatal("no intruder was planted")
	}
	if err := gputest.Busy.Run(b); err != nil {
		t.Fatal(err)
	}
	if signals := before.changed(); signals != nil {
		t.Fatalf("after a launch, these have other handlers: %q", signals)
	}

	var nowhere *int
	if !panics(func() { *nowhere = 1 }) {
		t.Error("a nil dereference did not panic")
	}
	if err := syscall.Kill(os.Getpid(), syscall.SIGINT); err != nil {
		t.Fatal(err)
	}
	<-interrupts
}

func TestTheProgramsOwnHandlersStay(t *testing.T) {
	saved := saveHandlers()
	signal.Ignore(syscall.SIGUSR2)
	defer signal.Reset(syscall.SIGUSR2)
	ignoring := saveHandlers()
	saved.restore()
	if signals := ignoring.changed(); signals != nil {
		t.Errorf("these were changed back: %q", signals)
	}
}
