//go:build !purego

package cpu

import (
	"golang.org/x/sys/cpu"

	"github.com/trigsat/trigsat/backend"
)

//go:generate go run -C gen .

// These kernels check no bounds. Upload and Launch keep every variable within
// the tables, and a queue has room for a batch and one vector more.
var (
	avx512 = kernel{"avx512", settleAVX2, pairsAVX512, restAVX512, locateAVX2, chunkAVX512, snapshotAVX2}
	avx2   = kernel{"avx2", settleAVX2, pairsAVX2, restAVX2, locateAVX2, chunkAVX2, snapshotAVX2}
)

func vectorKernels() []*kernel {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasPOPCNT:
		return nil
	case x.HasAVX512F && x.HasAVX512BW && x.HasAVX512DQ:
		return []*kernel{&avx512, &avx2}
	}
	return []*kernel{&avx2}
}

func pairsAVX512(q *queue, heads []backend.Lit, table []verdict, first backend.ClauseID, live verdict)
func restAVX512(q *queue, table []verdict)
func chunkAVX512(q *queue, tails []backend.Lit, table []verdict)

func pairsAVX2(q *queue, heads []backend.Lit, table []verdict, first backend.ClauseID, live verdict)
func restAVX2(q *queue, table []verdict)
func chunkAVX2(q *queue, tails []backend.Lit, table []verdict)

func locateAVX2(q *queue, starts []uint32, tails []backend.Lit)
func settleAVX2(rows []row, slabs []slab, table []verdict, layout *laneLayout)
func snapshotAVX2(masks *[slabGroups]uint32, lits []backend.Lit, index []uint32, slabs []slab, width int)
