package wire

// This file has the transfer, which takes a member from its revision to the leader's newest. A
// transfer has the renumberings between the two, the formula, and for a new member the best
// clauses so far. The leader encodes each renumbering and formula once, for all transfers.

import (
	"cmp"
	"errors"
	"math"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// Renumbering leads from the variables of one revision to those of the next, as in cnf.Renumbered.
type Renumbering struct {
	Map cnf.Renumbering
	Old []cnf.Var
}

func (m *Renumbering) code(c *coder) {
	list(c, &m.Old, maxVars+1, func(v *cnf.Var) { number(c, v, maxVars) })
	list(c, &m.Map, maxVars+1, func(l *cnf.Lit) {
		next := *l + 1 // Gone is 0
		number(c, &next, cnf.Lit(2*len(m.Old)))
		if c.decoding {
			*l = next - 1
		}
	})
}

// then composes m with the renumbering that follows it. Pre: next.Map is as long as m.Old.
func (m *Renumbering) then(next *Renumbering) {
	for v, image := range m.Map {
		if image != cnf.Gone && image.Var() != 0 {
			m.Map[v] = next.Map.Lit(image)
		}
	}
	for v, old := range next.Old {
		next.Old[v] = 0
		if old != 0 && int(old) < len(m.Old) {
			next.Old[v] = m.Old[old]
		}
	}
	m.Old = next.Old
}

// Formula is a revision's irredundant clauses.
type Formula struct {
	Revision remote.Revision
	Names    proof.Names
	Clauses  *cnf.Clauses
}

func (m *Formula) code(c *coder) {
	number(c, &m.Revision, math.MaxInt64)
	list(c, &m.Names, maxVars+1, func(name *dimacs.Lit) { number(c, name, math.MaxInt32) })
	if len(m.Names) == 0 {
		c.fail("has a formula with no names")
		return
	}
	c.clauses(&m.Clauses, len(m.Names)-1)
}

// head opens a transfer.
type head struct {
	renumberings int
	best         *remote.Parcel
}

func (m *head) code(c *coder) {
	number(c, &m.renumberings, math.MaxInt32)
	c.parcel(&m.best)
}

// TransferParts returns the parts of a transfer, given the encodings of its renumberings and formula.
func TransferParts(best *remote.Parcel, renumberings [][]byte, formula []byte) [][]byte {
	return append(append([][]byte{Append(nil, &head{len(renumberings), best})}, renumberings...), formula)
}

// Transfer is a decoded transfer, with its renumberings composed into one.
type Transfer struct {
	Renumbering
	Formula
	Best *remote.Parcel
}

// DecodeTransfer decodes the transfer for a member whose revision has so many variables.
// A new member is at revision 0.
func DecodeTransfer(data []byte, from remote.Revision, vars int) (*Transfer, error) {
	var h head
	data, err := decodeFirst(data, &h)
	t, misfit := &Transfer{Best: h.best}, errors.New("a transfer does not lead on from the node's formula")
	for i := 0; i < h.renumberings && err == nil; i++ {
		var next Renumbering
		switch data, err = decodeFirst(data, &next); {
		case len(next.Map) != vars+1:
			return nil, cmp.Or(err, misfit)
		case i == 0:
			t.Renumbering = next
		case err == nil:
			t.then(&next)
		}
		vars = len(next.Old) - 1
	}
	if err != nil {
		return nil, err
	}
	if err := Decode(data, &t.Formula); err != nil {
		return nil, err
	}
	follows := from != 0 && t.Revision == from+remote.Revision(h.renumberings) && vars == len(t.Names)-1
	if t.Revision <= from || !follows && (from != 0 || h.renumberings > 0) || t.Best.Revision != t.Revision || !t.Best.Fits(len(t.Names)-1) {
		return nil, misfit
	}
	t.Best.Chosen = true
	return t, nil
}
