//go:build gorgonia && !nodevices && linux && (amd64 || arm64)

package cuda

import (
	"testing"

	"gorgonia.org/cu"
)

// The package's values come from NVIDIA's header, and the stand-in's do not.
func TestConstantsMatchTheHeader(t *testing.T) {
	for name, pair := range map[string][2]int{
		"context flag":   {cuCtxSchedBlockingSync, int(cu.SchedBlockingSync)},
		"stream flag":    {cuStreamNonBlocking, int(cu.NonBlocking)},
		"blocking event": {cuEventBlockingSync, int(cu.BlockingSyncEvent)},
		"untimed event":  {cuEventDisableTiming, int(cu.DisableTiming)},
		"block":          {cuDeviceAttributeMaxBlockDimX, int(cu.MaxBlockDimX)},
		"grid":           {cuDeviceAttributeMaxGridDimX, int(cu.MaxGridDimX)},
		"major":          {cuDeviceAttributeComputeCapabilityMajor, int(cu.ComputeCapabilityMajor)},
		"minor":          {cuDeviceAttributeComputeCapabilityMinor, int(cu.ComputeCapabilityMinor)},
		"kernel threads": {cuFuncAttributeMaxThreadsPerBlock, int(cu.FnMaxThreadsPerBlock)},
		"no device":      {int(cudaErrorNoDevice), int(code(cu.NoDevice))},
		"unknown":        {int(cudaErrorUnknown), int(cu.Unknown)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: got %d, want %d", name, pair[0], pair[1])
		}
	}
}
