package prooffile

// This file counts a proof's steps and bytes as they are written.

import (
	"bytes"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/check"
)

// size may be read while a write waits for a pipe's reader.
type size struct {
	steps, bytes atomic.Uint64
	openLists    int // in a step of binary LRAT, the lists that have yet to end
}

// Size returns the whole steps and the bytes that have been written, before compression. It never waits.
func (p *File) Size() (steps, bytes uint64) { return p.size.steps.Load(), p.size.bytes.Load() }

// count takes data that may start and end within a step. A text step is a line. A binary
// step is one list that ends in a zero byte, or two such lists for a lemma of LRAT.
func (p *File) count(data []byte) {
	s, steps := &p.size, 0
	s.bytes.Add(uint64(len(data)))
	switch {
	case p.Text:
		steps = bytes.Count(data, []byte{'\n'})
	case p.Format != check.LRAT:
		steps = bytes.Count(data, []byte{0})
	default:
		for len(data) > 0 {
			if s.openLists == 0 {
				if s.openLists = 1; data[0] == 'a' {
					s.openLists = 2
				}
			}
			var ended bool
			if _, data, ended = bytes.Cut(data, []byte{0}); ended {
				if s.openLists--; s.openLists == 0 {
					steps++
				}
			}
		}
	}
	s.steps.Add(uint64(steps))
}
