//go:build !nodevices && linux && (amd64 || arm64)

package dynlib

import (
	"strings"
	"sync"
	"testing"
)

// With many goroutines, some change threads between a call and the next.
func TestAFailureKeepsItsCause(t *testing.T) {
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() {
			for range 200 {
				if _, err := Open("libfirst-missing.so", "libsecond-missing.so"); err == nil || !strings.Contains(err.Error(), "libfirst-missing.so") {
					t.Errorf("got error %v", err)
					return
				}
			}
		})
	}
	wg.Wait()
}

func TestBind(t *testing.T) {
	library, err := Open("libmissing.so", "libc.so.6")
	if err != nil {
		t.Fatal(err)
	}
	var abs func(int32) int32
	if err := library.Bind(Symbols{"abs": &abs}); err != nil || abs(-3) != 3 {
		t.Errorf("binding abs: %v", err)
	}
	if err := library.Bind(Symbols{"missing": &abs}); err == nil || err.Error() != "libc.so.6 has no function missing" {
		t.Errorf("got error %v", err)
	}
}
