//go:build gorgonia && !nodevices && (linux || darwin || windows) && (amd64 || arm64)

package cuda

// #cgo LDFLAGS: -lcuda
// #cgo linux LDFLAGS: -L/usr/local/cuda/lib64
// #include <stddef.h>
// int cuMemAllocHost_v2(void **, size_t);
import "C"

import (
	"reflect"
	"unsafe"

	"gorgonia.org/cu"
)

// code recovers the CUresult, for which the package has no exported type.
func code(err error) result {
	if err == nil {
		return 0
	}
	if v := reflect.ValueOf(err); v.CanInt() {
		return result(v.Int())
	}
	return cudaErrorUnknown
}

// wrapper is the package's types that hold a C handle and nothing else, so
// that they have a uintptr's size.
type wrapper interface {
	cu.CUContext | cu.Module | cu.Function | cu.Stream | cu.Event
}

func wrap[W wrapper, H ~uintptr](handle H) W    { return *(*W)(unsafe.Pointer(&handle)) }
func unwrap[H ~uintptr, W wrapper](wrapped W) H { return *(*H)(unsafe.Pointer(&wrapped)) }

func bind() (*api, error) {
	a := &api{init: func(uint32) result { return 0 }} // Importing the package has called cuInit.
	bindDevices(a)
	bindKernels(a)
	bindMemory(a)
	bindQueues(a)
	return a, nil
}

func bindDevices(a *api) {
	a.deviceGetCount = func(count *int32) result {
		n, err := cu.NumDevices()
		*count = int32(n)
		return code(err)
	}
	a.deviceGet = func(d *deviceID, ordinal int32) result {
		device, err := cu.GetDevice(int(ordinal))
		*d = deviceID(device)
		return code(err)
	}
	a.deviceGetName = func(name []byte, length int32, d deviceID) result {
		text, err := cu.Device(d).Name()
		copy(name[:length], text)
		return code(err)
	}
	a.deviceTotalMem = func(bytes *uintptr, d deviceID) result {
		n, err := cu.Device(d).TotalMem()
		*bytes = uintptr(n)
		return code(err)
	}
	a.deviceGetAttribute = func(value *int32, what int32, d deviceID) result {
		n, err := cu.Device(d).Attribute(cu.DeviceAttribute(what))
		*value = int32(n)
		return code(err)
	}
	a.primaryCtxRetain = func(c *contextID, d deviceID) result {
		context, err := cu.Device(d).RetainPrimaryCtx()
		*c = unwrap[contextID](context)
		return code(err)
	}
	a.primaryCtxRelease = func(d deviceID) result { return code(cu.Device(d).ReleasePrimaryCtx()) }
	a.ctxPushCurrent = func(c contextID) result { return code(cu.PushCurrentCtx(wrap[cu.CUContext](c))) }
	a.ctxPopCurrent = func(c *contextID) result {
		context, err := cu.PopCurrentCtx()
		*c = unwrap[contextID](context)
		return code(err)
	}
}

func bindKernels(a *api) {
	a.loadModule = func(m *moduleID, ptx string, log []byte) result {
		module, err := cu.LoadDataEx(ptx, &cu.JITErrorLogBuffer{Buffer: log})
		*m = unwrap[moduleID](module)
		return code(err)
	}
	a.moduleUnload = func(m moduleID) result { return code(wrap[cu.Module](m).Unload()) }
	a.moduleGetFunction = func(f *functionID, m moduleID, name string) result {
		function, err := wrap[cu.Module](m).Function(name)
		*f = unwrap[functionID](function)
		return code(err)
	}
	a.funcGetAttribute = func(value *int32, what int32, f functionID) result {
		n, err := wrap[cu.Function](f).Attribute(cu.FunctionAttribute(what))
		*value = int32(n)
		return code(err)
	}
	a.launch = func(f functionID, blocks, threads uint32, s streamID, params []unsafe.Pointer) result {
		return code(wrap[cu.Function](f).Launch(int(blocks), 1, 1, int(threads), 1, 1, 0, wrap[cu.Stream](s), params))
	}
}

func bindMemory(a *api) {
	a.memGetInfo = func(free, total *uintptr) result {
		f, t, err := cu.MemInfo()
		*free, *total = uintptr(f), uintptr(t)
		return code(err)
	}
	a.memAlloc = func(at *address, bytes uintptr) result {
		p, err := cu.MemAlloc(int64(bytes))
		*at = address(p)
		return code(err)
	}
	a.memFree = func(at address) result { return code(cu.MemFree(cu.DevicePtr(at))) }
	a.memAllocHost = func(host *unsafe.Pointer, bytes uintptr) result { // The package has no such call.
		return result(C.cuMemAllocHost_v2(host, C.size_t(bytes)))
	}
	a.memFreeHost = func(host unsafe.Pointer) result { return code(cu.MemFreeHost(host)) }
	a.memcpyHtoDAsync = func(dst address, src unsafe.Pointer, bytes uintptr, s streamID) result {
		return code(cu.MemcpyHtoDAsync(cu.DevicePtr(dst), src, int64(bytes), wrap[cu.Stream](s)))
	}
	a.memcpyDtoHAsync = func(dst unsafe.Pointer, src address, bytes uintptr, s streamID) result {
		return code(cu.MemcpyDtoHAsync(dst, cu.DevicePtr(src), int64(bytes), wrap[cu.Stream](s)))
	}
	a.memcpyDtoDAsync = func(dst, src address, bytes uintptr, s streamID) result {
		return code(cu.MemcpyDtoDAsync(cu.DevicePtr(dst), cu.DevicePtr(src), int64(bytes), wrap[cu.Stream](s)))
	}
}

func bindQueues(a *api) {
	a.streamCreate = func(s *streamID, flags uint32) result {
		stream, err := cu.MakeStream(cu.StreamFlags(flags))
		*s = unwrap[streamID](stream)
		return code(err)
	}
	a.streamDestroy = func(s streamID) result {
		stream := wrap[cu.Stream](s)
		return code(stream.Destroy())
	}
	a.streamWaitEvent = func(s streamID, e eventID, flags uint32) result {
		return code(wrap[cu.Stream](s).Wait(wrap[cu.Event](e), uint(flags)))
	}
	a.eventCreate = func(e *eventID, flags uint32) result {
		event, err := cu.MakeEvent(cu.EventFlags(flags))
		*e = unwrap[eventID](event)
		return code(err)
	}
	a.eventDestroy = func(e eventID) result {
		event := wrap[cu.Event](e)
		return code(cu.DestroyEvent(&event))
	}
	a.eventRecord = func(e eventID, s streamID) result { return code(wrap[cu.Event](e).Record(wrap[cu.Stream](s))) }
	a.eventSynchronize = func(e eventID) result { return code(wrap[cu.Event](e).Synchronize()) }
	a.eventElapsedTime = func(milliseconds *float32, start, end eventID) result {
		elapsed, err := wrap[cu.Event](start).Elapsed(wrap[cu.Event](end))
		*milliseconds = float32(elapsed)
		return code(err)
	}
}
