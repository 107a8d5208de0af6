// Package cuda runs the trigger test on an NVIDIA GPU, through the driver API.
//
// By default it loads the driver at run time, and needs no toolkit and no cgo.
// With the build tag gorgonia it makes the same calls through gorgonia.org/cu,
// which needs both, and which ends the process at start-up if there is no GPU.
package cuda
