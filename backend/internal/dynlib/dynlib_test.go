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
	var calls struct {
		abs      func(int32) int32 `c:"abs"`
		untagged func()
	}
	if err := library.Bind(&calls); err != nil || calls.abs(-3) != 3 || calls.untagged != nil {
		t.Errorf("binding abs: %v", err)
	}
	var lacking struct {
		Missing func() `c:"missing"`
	}
	if err := library.Bind(&lacking); err == nil || err.Error() != "libc.so.6 has no function missing" {
		t.Errorf("got error %v", err)
	}
}
