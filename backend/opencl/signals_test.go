//go:build !nodevices && linux && (amd64 || arm64)

package opencl

import (
	"os"
	"os/signal"
	"syscall"
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/internal/gpu"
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

func panics(f func()) (did bool) {
	defer func() { did = recover() != nil }()
	f()
	return false
}

// The first child finds PoCL's cache empty, so it compiles when it opens. The
// second finds all that the first did, and compiles only mid-run.
func TestSignalHandlersSurvive(t *testing.T) {
	if !inChild() {
		pocl(t)
		cache := "POCL_CACHE_DIR=" + t.TempDir()
		child(t, cache)
		child(t, cache, "TRIGSAT_TEST_LARGE=1")
		return
	}
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)
	before := saveHandlers()
	if before[syscall.SIGSEGV].handler == 0 {
		t.Fatal("the handlers cannot be read")
	}

	b := new(gputest.Spy).Backend(t, opener(t, kernels.Source()), gpu.Global)
	if signals := before.changed(); signals != nil {
		t.Fatalf("after opening, these have other handlers: %q", signals)
	}
	shape := backend.Shape{Vars: 10, Workers: 1, Depth: 1}
	if os.Getenv("TRIGSAT_TEST_LARGE") != "" {
		shape.Vars = 100_000 // PoCL has other code for a large launch.
	}
	for range 2 { // The second reset waits for the first one's kernel.
		if err := b.Reset(shape); err != nil {
			t.Fatal(err)
		}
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
