package wire

// This file has the frames of a member's stream, which carries all that must reach the leader
// whole and in order. A frame is a length in four bytes, followed by a message.

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	frameHeader = 4
	// maxFrame has room for a model of the most variables.
	maxFrame = dimacs.MaxVar / 4
)

// AppendFrame appends a frame with a Proof, Clauses, Watermarks or Answer.
func AppendFrame(stream []byte, m Message) []byte {
	start := len(stream)
	stream = Append(append(stream, make([]byte, frameHeader)...), m)
	binary.LittleEndian.PutUint32(stream[start:], uint32(len(stream)-start-frameHeader))
	return stream
}

// NextFrame decodes a stream's first frame, and returns what follows. It returns no
// message if the frame is not yet all there.
func NextFrame(stream []byte) (m Message, rest []byte, err error) {
	if len(stream) <= frameHeader {
		return nil, stream, nil
	}
	size := binary.LittleEndian.Uint32(stream)
	if size > maxFrame {
		return nil, nil, fmt.Errorf("a frame has %d bytes, where at most %d may be", size, maxFrame)
	}
	rest = stream[frameHeader:]
	frames := []Message{new(Proof), new(Clauses), new(Watermarks), new(Answer)}
	i := slices.IndexFunc(frames, func(m Message) bool { return kindOf(m) == rest[0] })
	if i < 0 {
		return nil, nil, errors.New("a frame is of no known kind")
	}
	if int(size) > len(rest) {
		return nil, stream, nil
	}
	return frames[i], rest[size:], Decode(rest[:size], frames[i])
}

// Proof has whole steps of the member's proof, as binary DRAT, with hints if the leader has asked for those.
type Proof struct{ Steps []byte }

func (m *Proof) code(c *coder) { c.bytes(&m.Steps, maxFrame) }

// Clauses has learned clauses, whose derivations are in earlier frames.
type Clauses struct{ Parcel *remote.Parcel }

func (m *Clauses) code(c *coder) { c.parcel(&m.Parcel) }

// Watermarks say what a node's later proof steps no longer need from the leader's proof.
type Watermarks struct {
	Absorbed Serial          // the clauses of the broadcasts up to this one
	Oldest   remote.Revision // the revisions before this one; 0 until the node has begun its first revision
}

func (m *Watermarks) code(c *coder) {
	number(c, &m.Absorbed, math.MaxInt64)
	number(c, &m.Oldest, math.MaxInt64)
}

// Answer says that a revision has no model, or gives a model.
type Answer struct {
	Revision remote.Revision
	Refuted  bool
	bits     []byte // the model, with one bit for each variable
}

func (m *Answer) code(c *coder) {
	number(c, &m.Revision, math.MaxInt64)
	c.flags(&m.Refuted)
	c.bytes(&m.bits, maxFrame)
}

// SetModel takes a true literal of each variable.
func (m *Answer) SetModel(values []cnf.Lit) {
	m.bits = make([]byte, len(values)/8+1)
	for _, l := range values {
		if !l.Negated() {
			m.bits[l.Var()/8] |= 1 << (l.Var() % 8)
		}
	}
}

// Model returns a true literal of each of so many variables.
func (m *Answer) Model(vars int) ([]cnf.Lit, error) {
	if len(m.bits) != vars/8+1 {
		return nil, fmt.Errorf("a model is not of the formula's %d variables", vars)
	}
	values := make([]cnf.Lit, 0, vars)
	for v := cnf.Var(1); int(v) <= vars; v++ {
		values = append(values, v.Neg()^cnf.Lit(m.bits[v/8]>>(v%8)&1))
	}
	return values, nil
}
