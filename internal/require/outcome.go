package require

// This file has the checks that the tests of many packages make.

import (
	"errors"
	"strings"
	"testing"
	"time"
)

// NoError ends the test if any of the errors is not nil.
func NoError(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// ErrorWith fails the test unless there is an error, with the given part in its text. The test goes on.
func ErrorWith(t testing.TB, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("the error is %v, want %q", err, part)
	}
}

// Eventually waits for a condition, which only a fault keeps from coming true.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for started := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(started) > time.Minute {
			t.Fatalf("it never comes true that %s", what)
		}
	}
}
