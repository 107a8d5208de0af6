package flat

import (
	"cmp"
	"runtime"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/internal/gen"
)

func TestSorterIsAStableSortByKey(t *testing.T) {
	var sorter Sorter
	rng := gen.Rand(1)
	for _, size := range []int{0, 1, 2, 40, 41, 1000, 100} {
		for bits := range 33 {
			items, base := make([]Keyed, size), rng.Uint32()>>(bits%2*16)
			for i := range items {
				items[i] = Key(base+uint32(rng.Uint64N(1<<bits)), rng.Uint32())
			}
			want := slices.Clone(items)
			slices.SortStableFunc(want, func(a, b Keyed) int { return cmp.Compare(a.Key(), b.Key()) })
			if sorter.Sort(items); !slices.Equal(items, want) {
				t.Fatalf("%d keys that span %d bits are out of order", size, bits)
			}
		}
	}
}

func TestExtendKeepsOldElementsAndClearsNewOnes(t *testing.T) {
	s := []int{1, 2, 3, 4}
	s = Extend(s[:2], 3)
	if !slices.Equal(s, []int{1, 2, 0}) {
		t.Errorf("within its room: %v", s)
	}
	s = Extend(s, 6)
	if !slices.Equal(s, []int{1, 2, 0, 0, 0, 0}) {
		t.Errorf("beyond its room: %v", s)
	}
}

func TestReserveSeldomMoves(t *testing.T) {
	var s []uint64
	moves := 0
	// Far enough for huge pages, and for the slower growth of large arrays.
	for chunk := range uint64(3000) {
		room := cap(s)
		s = Reserve(s, 1000)
		if cap(s) != room {
			moves++
		}
		s = s[:len(s)+1000]
		s[len(s)-1] = chunk
	}
	for chunk := range 3000 {
		if At(s, 1000*chunk+999) != &s[1000*chunk+999] || s[1000*chunk+999] != uint64(chunk) {
			t.Fatalf("chunk %d is lost", chunk)
		}
	}
	if moves > 20 || Bytes(s) != 8*int64(cap(s)) || cap(s) > 2*len(s) {
		t.Errorf("%d moves to reach %d elements in %d bytes", moves, len(s), Bytes(s))
	}
}

func TestALargeArrayMovesWhole(t *testing.T) {
	for _, size := range []int{large / 4, piece, piece + 1, 2*piece + 12345} {
		s := make([]uint32, size)
		for i := range s {
			s[i] = uint32(i)
		}
		for i, x := range Extend(s, size+9) {
			if i < size && x != uint32(i) || i >= size && x != 0 {
				t.Fatalf("element %d of %d is %d", i, size, x)
			}
		}
	}
}

func TestReleaseSparesTheNeighbours(t *testing.T) {
	const from, to = 1001, 1001 + 3*large
	memory := slices.Repeat([]byte{7}, to+5000)
	Release(memory[from:from:to])
	if spared := slices.Concat(memory[:from], memory[to:]); slices.Min(spared) != 7 || slices.Max(spared) != 7 {
		t.Error("bytes outside the array have changed")
	}
	if runtime.GOOS == "linux" && memory[(from+to)/2] == 7 {
		t.Error("the array still has its pages")
	}
}

func TestTrimAndRecycleKeepWhatIsInUse(t *testing.T) {
	s := slices.Repeat([]uint32{7}, worthCall)[:1001]
	if Trim(s); slices.ContainsFunc(s, func(x uint32) bool { return x != 7 }) {
		t.Error("Trim has changed an element")
	}
	if kept := Recycle(s, cap(s)/2+1); len(kept) != 0 || cap(kept) != cap(s) {
		t.Errorf("an array that fits has become %d of %d elements", len(kept), cap(kept))
	}
	if kept := Recycle(s, 10); kept != nil {
		t.Errorf("an array that is far too large keeps %d elements", cap(kept))
	}
}
