package cdcl

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// filter knows which learned clauses the worker holds, so that it imports none a
// second time, and takes back any that it has deleted. Unlike a Bloom filter it
// forgets nothing and does not fill up. It goes by 64-bit hashes, so a collision is
// out of reach, and would cost one import.
type filter struct {
	slots []uint64 // a power of two of them, probed linearly; 0 is free
	used  int
}

func filterKey(lits []lit) uint64 { return cnf.Hash(lits) | 1<<63 }

func (f *filter) clear() {
	clear(f.slots)
	f.used = 0
}

// find returns the first slot with a key, or the free one that ends its run.
func (f *filter) find(key uint64) int {
	mask := len(f.slots) - 1
	i := int(key) & mask
	for f.slots[i] != 0 && f.slots[i] != key {
		i = (i + 1) & mask
	}
	return i
}

func (f *filter) has(lits []lit) bool { return f.used > 0 && f.slots[f.find(filterKey(lits))] != 0 }

// add enters a clause. One that was learned twice gets two slots.
func (f *filter) add(lits []lit) {
	f.used++
	if 2*f.used > len(f.slots) {
		old := f.slots
		f.slots = flat.Make[uint64](max(2*len(old), 16), 0)
		for _, key := range old {
			if key != 0 {
				f.put(key)
			}
		}
		flat.Release(old)
	}
	f.put(filterKey(lits))
}

func (f *filter) put(key uint64) {
	mask := len(f.slots) - 1
	i := int(key) & mask
	for f.slots[i] != 0 {
		i = (i + 1) & mask
	}
	f.slots[i] = key
}

// remove takes out a clause that was added, and moves back the keys that had to pass it.
func (f *filter) remove(lits []lit) {
	mask, hole := len(f.slots)-1, f.find(filterKey(lits))
	for i := (hole + 1) & mask; f.slots[i] != 0; i = (i + 1) & mask {
		if (i-int(f.slots[i]))&mask >= (i-hole)&mask {
			f.slots[hole], hole = f.slots[i], i
		}
	}
	f.slots[hole] = 0
	f.used--
}
