package check

// This file lets the start of a proof be read several times, even from a pipe.

import (
	"errors"
	"io"
)

// tape records what is read from its source, until its room is used up.
type tape struct {
	source  io.Reader
	room    int64
	chunks  [][]byte
	overrun bool // more has been read than is recorded, so there is no way back
}

// newTape takes its room from the share of a memory limit that the budget leaves.
func newTape(source io.Reader, memory int64) *tape {
	return &tape{source: source, room: min(max(memory/16, 256<<10), 256<<20)}
}

// errTapeFull ends a preview.
var errTapeFull = errors.New("the tape is full")

// tapeMode says what a reading of a tape does at the end of the recorded part.
type tapeMode int

const (
	preview tapeMode = iota // record more, and stop where the room ends
	trial                   // record more, and go on unrecorded where the room ends
	final                   // record nothing
)

// rewind starts a reading from the beginning, and ends the earlier readings.
func (t *tape) rewind(mode tapeMode) io.Reader { return &tapeReader{tape: t, mode: mode} }

type tapeReader struct {
	*tape
	mode   tapeMode
	next   int    // the chunk after unread
	unread []byte // the rest of the current chunk
}

func (r *tapeReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.next < len(r.chunks) {
		r.unread = r.chunks[r.next]
		r.next++
	}
	switch {
	case len(r.unread) > 0:
		n := copy(p, r.unread)
		r.unread = r.unread[n:]
		return n, nil
	case r.room > 0 && r.mode != final:
		n, err := r.source.Read(p)
		if n > 0 {
			const perChunk = 64 // A pipe may bring a byte at a time.
			r.chunks = append(r.chunks, append([]byte(nil), p[:n]...))
			r.room -= int64(n) + perChunk
			r.next++
		}
		return n, err
	case r.mode == preview:
		return 0, errTapeFull
	}
	r.chunks, r.overrun = nil, true
	return r.source.Read(p)
}
