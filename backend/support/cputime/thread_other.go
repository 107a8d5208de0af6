//go:build !linux

package cputime

import "time"

var origin = time.Now()

func threadTime() time.Duration { return time.Since(origin) }
