package machine

import (
	"runtime"
	"testing"
)

func TestPeakMemoryCountsTouchedPages(t *testing.T) {
	block := make([]byte, 64<<20)
	for i := 0; i < len(block); i += 1024 {
		block[i] = 1
	}
	if peak := PeakMemory(); peak < int64(len(block)) || peak > Memory() {
		t.Errorf("peak %d after touching %d bytes, with %d to use", peak, len(block), Memory())
	}
	runtime.KeepAlive(block)
}

func TestFormatBytes(t *testing.T) {
	for n, want := range map[int64]string{0: "0 B", 1023: "1023 B", 1536: "1.5 KiB", 200 << 20: "200.0 MiB", 8 << 30: "8.0 GiB", 1<<63 - 1: "8.0 EiB"} {
		if got := FormatBytes(n); got != want {
			t.Errorf("FormatBytes(%d) = %q, want %q", n, got, want)
		}
	}
}
