package failover

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
)

// Most of these tests run in a synctest bubble. Its clock is simulated, and it
// fails a test that leaves a goroutine behind.

func (w *watched) mustClose(t *testing.T) {
	t.Helper()
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

// wantWarning requires one warning with the given text, or none if that is empty.
func (w *watched) wantWarning(t *testing.T, text string) {
	t.Helper()
	if text == "" && len(w.warnings) == 0 && w.Fallback() == "" {
		return
	}
	if text == "" || len(w.warnings) != 1 || w.warnings[0].Error() != w.Fallback() || !strings.Contains(w.Fallback(), text) {
		t.Fatalf("got the warnings %q and the fallback %q, want %q", w.warnings, w.Fallback(), text)
	}
}

func (w *watched) wantServing(t *testing.T, name string) {
	t.Helper()
	if got := w.Info().Backend; got != name {
		t.Fatalf("%q serves, want %q", got, name)
	}
}

func wantClosedOnce(t *testing.T, device *fake) {
	t.Helper()
	if synctest.Wait(); device.closes != 1 {
		t.Fatalf("the device was closed %d times", device.closes)
	}
}

// deviceCalls is the number of calls that the script and Close make.
var deviceCalls = len(script) - strings.Count(script, "A") - strings.Count(script, "E") + 1

func TestConformance(t *testing.T) {
	for _, at := range []int{0, 9} {
		t.Run(fmt.Sprint("failing call ", at), func(t *testing.T) {
			backendtest.Run(t, func() (backend.TriggerBackend, error) {
				return watch(Config{Device: &fake{at: at, misbehave: func() error { return errBroken }}}), nil
			}, backendtest.Small)
		})
	}
}

func TestASoundDeviceNeedsNoHost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		device := new(fake)
		w := watch(Config{Device: device, Host: func() (backend.TriggerBackend, error) { return nil, errBroken }})
		play(t, w, 20, nil)
		if w.Info() != device.Info() {
			t.Errorf("got %+v", w.Info())
		}
		w.mustClose(t)
		w.wantWarning(t, "")
		if wantClosedOnce(t, device); device.calls != deviceCalls {
			t.Errorf("the device had %d calls, want %d", device.calls, deviceCalls)
		}
	})
}

func TestADeviceLostAtAnyCall(t *testing.T) {
	for warning, misbehave := range map[string]func(wake <-chan struct{}) error{
		`fake device "Fake 1": broken on purpose`: func(<-chan struct{}) error { return errBroken },
		"panic: broken on purpose":                func(<-chan struct{}) error { panic(errBroken) },
		"no answer within":                        func(wake <-chan struct{}) error { <-wake; return nil },
	} {
		for at := 1; at <= deviceCalls; at++ {
			synctest.Test(t, func(t *testing.T) {
				wake := make(chan struct{})
				device := &fake{at: at, misbehave: func() error { return misbehave(wake) }}
				w := watch(Config{Device: device})
				if play(t, w, 20, nil); at < deviceCalls {
					w.wantServing(t, "reference")
				}
				w.mustClose(t)
				w.wantWarning(t, warning)
				close(wake)
				wantClosedOnce(t, device)
			})
		}
	}
}

func TestASlowCallIsNoHang(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := watch(Config{Device: &fake{at: 5, misbehave: func() error { time.Sleep(defaultTimeout - time.Second); return nil }}})
		play(t, w, 20, nil)
		w.mustClose(t)
		w.wantWarning(t, "")
	})
}

// gated returns an Open that waits for the returned function.
func gated(device backend.TriggerBackend, err error) (open func() (backend.TriggerBackend, error), finish func()) {
	gate := make(chan struct{})
	return func() (backend.TriggerBackend, error) { <-gate; return device, err }, func() { close(gate); synctest.Wait() }
}

// The device may also fail at any of its first calls, which replay the journal.
func TestADeviceThatOpensAtAnyStep(t *testing.T) {
	for opens := range strings.LastIndex(script, "L") {
		for at := range 14 {
			synctest.Test(t, func(t *testing.T) {
				device := &fake{at: at, misbehave: func() error { return errBroken }}
				open, finish := gated(device, nil)
				w, start := watch(Config{Open: open}), time.Now()
				play(t, w, 20, func(step int) {
					if step == opens {
						w.wantServing(t, "reference")
						finish()
					}
					synctest.Wait()
				})
				if at == 0 {
					if w.wantServing(t, "fake"); device.collected == 0 {
						t.Error("the device ran no round")
					}
				}
				w.mustClose(t)
				wantClosedOnce(t, device)
				if at == 0 || at > device.calls {
					w.wantWarning(t, "")
				} else {
					w.wantWarning(t, errBroken.Error())
				}
				if waited := time.Since(start); waited != 0 {
					t.Errorf("the run waited for %v", waited)
				}
			})
		}
	}
}

func TestADeviceThatDoesNotOpen(t *testing.T) {
	for warning, open := range map[string]func() (backend.TriggerBackend, error){
		"":                  func() (backend.TriggerBackend, error) { return nil, nil },
		"broken on purpose": func() (backend.TriggerBackend, error) { return nil, errBroken },
		"panic":             func() (backend.TriggerBackend, error) { panic(errBroken) },
	} {
		synctest.Test(t, func(t *testing.T) {
			w := watch(Config{Open: open})
			play(t, w, 20, func(int) { synctest.Wait() })
			w.wantServing(t, "reference")
			w.mustClose(t)
			w.wantWarning(t, warning)
		})
	}
}

func TestAnOpeningThatOutlastsTheRun(t *testing.T) {
	for warning, pause := range map[string]time.Duration{"": 0, "did not open within": defaultTimeout} {
		synctest.Test(t, func(t *testing.T) {
			device := new(fake)
			open, finish := gated(device, nil)
			w := watch(Config{Open: open})
			play(t, w, 20, func(int) { time.Sleep(pause) })
			start := time.Now()
			if w.mustClose(t); time.Since(start) != 0 {
				t.Error("Close waited for the device")
			}
			w.wantWarning(t, warning)
			finish()
			wantClosedOnce(t, device)
		})
	}
}

func TestARunWithNoResetOpensNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		watch(Config{Open: func() (backend.TriggerBackend, error) {
			t.Error("Open was called")
			return nil, nil
		}}).mustClose(t)
	})
}

func TestAbandonEndsAWaitAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		wake := make(chan struct{})
		device := &fake{at: 7, misbehave: func() error { <-wake; return nil }}
		w, start := watch(Config{Device: device}), time.Now()
		time.AfterFunc(time.Second, w.Abandon)
		play(t, w, 20, nil)
		w.mustClose(t)
		w.wantWarning(t, "")
		if waited := time.Since(start); waited != time.Second {
			t.Errorf("the run took %v", waited)
		}
		close(wake)
		wantClosedOnce(t, device)
	})
}

func TestAHostThatCannotStart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errHost := errors.New("no host")
		w := watch(Config{
			Device: &fake{at: 1, misbehave: func() error { return errBroken }},
			Host:   func() (backend.TriggerBackend, error) { return nil, errHost },
		})
		if err := w.Reset(backend.Shape{Vars: 1, Workers: 1, Depth: 1}); !errors.Is(err, errHost) {
			t.Errorf("got error %v, want %v", err, errHost)
		}
		w.mustClose(t)
	})
}
