package cluster

// A claim is what one joined node relies on in the merger: broadcasts, revisions, and
// the transfer that it is fetching.

import (
	"errors"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// A node that is further behind than this is given up, which bounds the leader's memory.
const (
	mostEpochsBehind   = 32
	mostLiteralsBehind = 1 << 25
)

// claim is guarded by the merger's mu.
type claim struct {
	wire.Watermarks // Oldest is 0 until the node asks for a formula

	from, to remote.Revision // of its latest transfer
	pieces   [][]byte        // nil once the node has switched
	// best has the deletions of the best clauses in its first transfer, until it has them.
	best *proof.Log
}

// claims has a lock of its own, so that a node is welcomed while the merger waits for the proof's disk.
type claims struct {
	sync.Mutex
	open map[*claim]struct{}
}

func (s *claims) has(c *claim) bool {
	s.Lock()
	defer s.Unlock()
	_, open := s.open[c]
	return open
}

func (s *claims) remove(c *claim) {
	s.Lock()
	defer s.Unlock()
	delete(s.open, c)
}

// newClaim never waits. A merge that misses the claim releases only broadcasts that came before it.
func (m *merger) newClaim() *claim {
	m.claims.Lock()
	defer m.claims.Unlock()
	c := &claim{Watermarks: wire.Watermarks{Absorbed: wire.Serial(m.serial.Load())}}
	m.claims.open[c] = struct{}{}
	return c
}

// dropClaim follows the last of the node's steps.
func (m *merger) dropClaim(c *claim) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.claims.remove(c)
	c.pieces = nil
	m.releaseBest(c)
}

func (m *merger) releaseBest(c *claim) {
	if !m.stopped {
		m.proof.Submit(c.best)
	}
	c.best = nil
}

// mark follows the steps that came before the marks. Those only ever advance.
func (m *merger) mark(c *claim, marks wire.Watermarks) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if uint64(marks.Absorbed) > m.serial.Load() || marks.Oldest > c.to {
		return errors.New("it acknowledges what it was not sent")
	}
	c.Absorbed, c.Oldest = max(c.Absorbed, marks.Absorbed), max(c.Oldest, marks.Oldest)
	if marks.Oldest != 0 {
		m.releaseBest(c)
	}
	if marks.Oldest == c.to {
		c.pieces = nil
	}
	return nil
}

// revisionOf returns a revision that a node may speak of.
func (m *merger) revisionOf(c *claim, number remote.Revision) (*revision, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if number == 0 || number < c.Oldest || number > c.to {
		return nil, errors.New("it speaks of a formula that it does not have")
	}
	return m.at(number), nil
}

// highestName returns the highest variable that a node's proof may have.
func (m *merger) highestName() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.highest
}

// behind reports whether a node makes the leader keep too much.
func (m *merger) behind(c *claim) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	next := slices.IndexFunc(m.leases, func(l lease) bool { return l.serial > c.Absorbed })
	return next >= 0 && m.sent-m.leases[next].before > mostLiteralsBehind ||
		c.Oldest != 0 && m.current().number-c.Oldest > mostEpochsBehind
}

// transfer returns the pieces that lead on from a node's revision, or none. It gives the
// same ones until the node asks from where those lead.
func (m *merger) transfer(c *claim, from remote.Revision) [][]byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.claims.has(c) || m.stopped {
		return nil
	}
	if from == c.to && uint64(from) < m.revision.Load() {
		m.beginTransfer(c)
	}
	if from != c.from {
		return nil
	}
	return c.pieces
}

func (m *merger) beginTransfer(c *claim) {
	c.from, c.to = c.to, m.current().number
	best := &remote.Parcel{Revision: c.to}
	var steps [][]byte
	if c.from == 0 {
		best = m.best
		prover := m.prover(m.log, c.to)
		for lits := range best.All() {
			prover.Copy(lits)
		}
		m.proof.Submit(m.log)
		c.Oldest, c.best = c.to, m.deletionsOf(best)
	} else {
		for number := c.from + 1; number <= c.to; number++ {
			steps = append(steps, m.at(number).step)
		}
	}
	c.pieces = wire.TransferParts(best, steps, m.formula)
}

// chunkOf returns at most so many bytes of some pieces, from an offset on.
func chunkOf(pieces [][]byte, offset uint64, size int) *wire.Chunk {
	chunk := &wire.Chunk{Last: len(pieces) > 0}
	for _, piece := range pieces {
		skipped := min(offset, uint64(len(piece)))
		piece, offset = piece[skipped:], offset-skipped
		taken := min(len(piece), size-len(chunk.Data))
		if len(chunk.Data) == 0 {
			chunk.Data = piece[:taken:taken]
		} else {
			chunk.Data = append(chunk.Data, piece[:taken]...)
		}
		chunk.Last = chunk.Last && taken == len(piece)
	}
	return chunk
}
