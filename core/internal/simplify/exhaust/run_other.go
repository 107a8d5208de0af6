//go:build !amd64 || purego

package exhaust

func run(steps []step, memory []block) { runPortably(steps, memory) }
