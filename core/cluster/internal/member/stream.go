package member

// This file has a session's stream, which holds the member's frames until the leader has acknowledged
// them. NATS may lose any message, so each piece is sent with its offset until there is a receipt.

import (
	"context"
	"sync"

	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

// mostBacklog is the size of a stream, in bytes, from which parcels are dropped and the proof waits.
const mostBacklog = 1 << 24

type stream struct {
	ctx     context.Context //nolint:containedctx // Write has no other way to end
	filled  node.Signal     // there are bytes to send
	drained node.Signal     // the leader has acknowledged some bytes

	mu     sync.Mutex
	data   []byte // only appended to and cut at the front, so a piece that peek returns never changes
	offset uint64 // of the first byte of data
}

// put appends a frame, and never waits.
func (s *stream) put(frame wire.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.data = wire.AppendFrame(s.data, frame)
	s.filled.Raise()
}

func (s *stream) full() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.data) >= mostBacklog
}

// Write takes whole steps of the member's proof. A proof may drop nothing, so Write waits for
// a slow leader as it would for a slow disk. After the session, steps that do not fit are discarded.
func (s *stream) Write(steps []byte) (int, error) {
	for s.full() {
		if !node.Wait(s.ctx, s.drained) {
			return len(steps), nil
		}
	}
	s.put(&wire.Proof{Steps: steps})
	return len(steps), nil
}

// peek returns the next piece, of at most so many bytes.
func (s *stream) peek(size int) (offset uint64, piece []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	select {
	case <-s.filled: // advance raises the signal again if bytes are left
	default:
	}
	return s.offset, s.data[:min(size, len(s.data))]
}

// advance discards the bytes before the offset of the leader's receipt.
func (s *stream) advance(offset uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if offset > s.offset {
		n := min(offset-s.offset, uint64(len(s.data)))
		s.data, s.offset = s.data[n:], s.offset+n
		s.drained.Raise()
	}
	if len(s.data) > 0 {
		s.filled.Raise()
	}
}
