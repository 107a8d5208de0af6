//go:build !purego

package cpu

import (
	"golang.org/x/sys/cpu"

	"github.com/trigsat/trigsat/backend"
)

//go:generate go run -C gen .

// These kernels check no bounds. Upload and Launch keep every variable within
// the index, the index points only to rows that every band has, and a queue has
// room for all the places that it is given.
var (
	avx512 = kernel{"avx512", []*sieve{
		{narrow, paintGeneric, headsAVX512x2, locateNarrow, chunkNarrow},
		{4, paintAVX512x4, headsAVX512x4, locateAVX512x4, chunkAVX512x4},
		{8, paintAVX512x8, headsAVX512x8, locateAVX512x8, chunkAVX512x8},
		{16, paintAVX512x16, headsAVX512x16, locateAVX512x16, chunkAVX512x16},
	}}
	avx2 = kernel{"avx2", []*sieve{
		{narrow, paintGeneric, headsAVX2x2, locateNarrow, chunkNarrow},
		{4, paintAVX2x4, headsAVX2x4, locateAVX2x4, chunkAVX2x4},
		{8, paintAVX2x8, headsAVX2x8, locateAVX2x8, chunkAVX2x8},
	}}
)

func vectorKernels() []*kernel {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasBMI1 || !x.HasBMI2:
		return nil
	case x.HasAVX512F && x.HasAVX512VL && x.HasAVX512DQ:
		return []*kernel{&avx512, &avx2}
	}
	return []*kernel{&avx2}
}

func headsAVX2x2(q *queue, b *band, heads []backend.Lit, places []uint32)
func headsAVX512x2(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateNarrow(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkNarrow(q *queue, b *band, tails []backend.Lit)

func paintAVX2x4(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
func headsAVX2x4(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateAVX2x4(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkAVX2x4(q *queue, b *band, tails []backend.Lit)

func paintAVX2x8(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
func headsAVX2x8(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateAVX2x8(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkAVX2x8(q *queue, b *band, tails []backend.Lit)

func paintAVX512x4(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
func headsAVX512x4(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateAVX512x4(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkAVX512x4(q *queue, b *band, tails []backend.Lit)

func paintAVX512x8(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
func headsAVX512x8(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateAVX512x8(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkAVX512x8(q *queue, b *band, tails []backend.Lit)

func paintAVX512x16(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
func headsAVX512x16(q *queue, b *band, heads []backend.Lit, places []uint32)
func locateAVX512x16(q *queue, places, starts []uint32, tails []backend.Lit)
func chunkAVX512x16(q *queue, b *band, tails []backend.Lit)
