package cpu

func vectorKernels() []*kernel { return nil }
