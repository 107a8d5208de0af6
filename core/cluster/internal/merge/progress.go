package merge

// This file tracks how far each member has come through the broadcasts and the revisions, and
// serves the transfer that takes a member to the newest revision.

import (
	"errors"
	"slices"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// A member that is further behind than this is given up, which bounds the leader's memory.
const (
	mostRevisionsBehind = 32
	mostLiteralsBehind  = 1 << 25
)

// Progress is what one member still needs from the merger. The merger's mu guards it.
type Progress struct {
	marks    wire.Watermarks // Oldest is 0 until the member asks for a formula
	from, to remote.Revision // of the member's latest transfer
	parts    [][]byte        // of that transfer, or nil once the member has switched
	best     *proof.Log      // deletes the best clauses of the first transfer, once the member has copied them
}

// AddMember never waits, so a member is welcomed even while a merge waits for the proof's disk. A
// merge that misses the new member releases only broadcasts that came before the member's welcome.
func (m *Merger) AddMember() *Progress {
	p := &Progress{marks: wire.Watermarks{Absorbed: wire.Serial(m.Serial.Load())}}
	m.members.Store(p, nil)
	return p
}

// RemoveMember releases all that a member needed. Pre: the member's last proof steps are submitted.
func (m *Merger) RemoveMember(p *Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.members.Delete(p)
	p.parts = nil
	m.releaseBest(p)
}

func (m *Merger) releaseBest(p *Progress) {
	if !m.stopped {
		m.proof.Submit(p.best)
	}
	p.best = nil
}

// Advance raises a member's watermarks. Pre: the proof steps that came before them are submitted.
func (m *Merger) Advance(p *Progress, marks wire.Watermarks) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if uint64(marks.Absorbed) > m.Serial.Load() || marks.Oldest > p.to {
		return errors.New("it acknowledges what it was not sent")
	}
	p.marks.Absorbed, p.marks.Oldest = max(p.marks.Absorbed, marks.Absorbed), max(p.marks.Oldest, marks.Oldest)
	if marks.Oldest != 0 {
		m.releaseBest(p)
	}
	if marks.Oldest == p.to {
		p.parts = nil
	}
	return nil
}

// RevisionOf returns a revision that a member names, unless the member has released it or was never sent it.
func (m *Merger) RevisionOf(p *Progress, number remote.Revision) (*Revision, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if number == 0 || number < p.marks.Oldest || number > p.to {
		return nil, errors.New("it speaks of a formula that it does not have")
	}
	return m.at(number), nil
}

// HighestName returns the highest variable that a member's proof may have.
func (m *Merger) HighestName() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.highest
}

// TooFarBehind reports whether a member makes the leader keep too many broadcasts or revisions.
func (m *Merger) TooFarBehind(p *Progress) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	next := slices.IndexFunc(m.unabsorbed, func(b unabsorbed) bool { return b.serial > p.marks.Absorbed })
	return next >= 0 && m.sent-m.unabsorbed[next].before > mostLiteralsBehind ||
		p.marks.Oldest != 0 && m.newest()-p.marks.Oldest > mostRevisionsBehind
}

// Fetch returns a chunk of the transfer that starts at a member's revision. The transfer stays the
// same, even if newer revisions come, until the member asks from the revision at its end.
func (m *Merger) Fetch(p *Progress, request *wire.Fetch) *wire.Chunk {
	m.mu.Lock()
	defer m.mu.Unlock()
	_, present := m.members.Load(p)
	if present && !m.stopped && request.From == p.to && p.to < m.newest() {
		m.beginTransfer(p)
	}
	if m.stopped || request.From != p.from {
		return new(wire.Chunk)
	}
	return chunkOf(p.parts, request.Offset, request.Size)
}

func (m *Merger) beginTransfer(p *Progress) {
	p.from, p.to = p.to, m.newest()
	best := &remote.Parcel{Revision: p.to}
	var renumberings [][]byte
	if p.from == 0 {
		best = m.best
		prover := m.prover(m.log, p.to)
		for lits := range best.All() {
			prover.Copy(lits)
		}
		m.proof.Submit(m.log)
		p.marks.Oldest, p.best = p.to, m.deletionsOf(best)
	} else {
		for number := p.from + 1; number <= p.to; number++ {
			renumberings = append(renumberings, m.at(number).renumbering)
		}
	}
	p.parts = wire.TransferParts(best, renumberings, m.formula)
}

// chunkOf returns at most so many bytes of the concatenated parts, from an offset on.
func chunkOf(parts [][]byte, offset uint64, size int) *wire.Chunk {
	chunk := &wire.Chunk{Last: len(parts) > 0}
	for _, part := range parts {
		skipped := min(offset, uint64(len(part)))
		part, offset = part[skipped:], offset-skipped
		taken := min(len(part), size-len(chunk.Data))
		if len(chunk.Data) == 0 {
			chunk.Data = part[:taken:taken]
		} else {
			chunk.Data = append(chunk.Data, part[:taken]...)
		}
		chunk.Last = chunk.Last && taken == len(part)
	}
	return chunk
}
