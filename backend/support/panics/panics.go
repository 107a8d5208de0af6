// Package panics is for calls on goroutines where no caller could recover.
package panics

import "fmt"

// AsError makes a call, and returns its error or its panic.
func AsError(call func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("panic: %v", p)
		}
	}()
	return call()
}
