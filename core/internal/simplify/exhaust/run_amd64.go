//go:build !purego

package exhaust

import "golang.org/x/sys/cpu"

// run takes the steps, on the vector units if the processor has AVX2.
func run(steps []step, memory []block) {
	if cpu.X86.HasAVX2 {
		runAVX2(steps, memory)
	} else {
		runPortably(steps, memory)
	}
}

// runAVX2 checks no bounds. Program.allocate makes a block for each place that a step names.
//
//go:noescape
func runAVX2(steps []step, memory []block)
