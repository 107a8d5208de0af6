package cpu

import (
	"testing"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/backendtest"
)

func eachKernel(t *testing.T, test func(t *testing.T, simd string)) {
	for _, simd := range Kernels() {
		t.Run(simd, func(t *testing.T) { test(t, simd) })
	}
}

func TestConformance(t *testing.T) {
	size := backendtest.Full
	if testing.Short() {
		size = backendtest.Small
	}
	eachKernel(t, func(t *testing.T, simd string) {
		backendtest.Run(t, func() (backend.TriggerBackend, error) { return New(Options{SIMD: simd}) }, size)
	})
}
