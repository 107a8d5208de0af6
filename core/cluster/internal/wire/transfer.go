package wire

// A transfer takes a node from its epoch to the leader's. It has the renumberings
// between the two, the formula, and for a new node the best clauses so far. Its
// pieces are encoded once, and shared by all transfers that have them.

import (
	"cmp"
	"errors"
	"math"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// Step is the renumbering from one epoch to the next, as in cnf.Renumbered.
type Step struct {
	Map cnf.Renumbering
	Old []cnf.Var
}

func (*Step) kind() kind { return kindStep }

func (m *Step) code(c *coder) {
	list(c, &m.Old, maxVars+1, func(v *cnf.Var) { number(c, v, maxVars) })
	list(c, &m.Map, maxVars+1, func(l *cnf.Lit) {
		next := *l + 1 // Gone is 0
		number(c, &next, cnf.Lit(2*len(m.Old)))
		if c.decoding {
			*l = next - 1
		}
	})
}

// then makes a step go on through the next. Pre: their lengths agree.
func (m *Step) then(next *Step) {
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

// Formula is an epoch's irredundant clauses.
type Formula struct {
	Revision remote.Revision
	Names    proof.Names
	Clauses  *cnf.Clauses
}

func (*Formula) kind() kind { return kindFormula }

func (m *Formula) code(c *coder) {
	number(c, &m.Revision, math.MaxInt64)
	list(c, &m.Names, maxVars+1, func(name *dimacs.Lit) {
		n := int(*name)
		number(c, &n, math.MaxInt32)
		if c.decoding {
			*name = dimacs.Lit(n)
		}
	})
	if len(m.Names) == 0 {
		c.fail("has a formula with no names")
		return
	}
	c.clauses(&m.Clauses, len(m.Names)-1)
}

// head opens a transfer.
type head struct {
	steps int
	best  *remote.Parcel
}

func (*head) kind() kind { return kindHead }

func (m *head) code(c *coder) {
	number(c, &m.steps, math.MaxInt32)
	c.parcel(&m.best)
}

// Pieces returns a transfer, given the encodings of its steps and its formula.
func Pieces(best *remote.Parcel, steps [][]byte, formula []byte) [][]byte {
	return append(append([][]byte{Append(nil, &head{len(steps), best})}, steps...), formula)
}

// Transfer is a decoded one, with all its steps made into one.
type Transfer struct {
	Step
	Formula
	Best *remote.Parcel
}

// DecodeTransfer decodes the transfer for a node that has an epoch of so many variables,
// or epoch 0.
func DecodeTransfer(data []byte, from remote.Revision, vars int) (*Transfer, error) {
	var h head
	data, err := decodeFirst(data, &h)
	t, misfit := &Transfer{Best: h.best}, errors.New("a transfer does not lead on from the node's formula")
	for i := 0; i < h.steps && err == nil; i++ {
		var next Step
		switch data, err = decodeFirst(data, &next); {
		case len(next.Map) != vars+1:
			return nil, cmp.Or(err, misfit)
		case i == 0:
			t.Step = next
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
	follows := from != 0 && t.Revision == from+remote.Revision(h.steps) && vars == len(t.Names)-1
	if t.Revision <= from || !follows && (from != 0 || h.steps > 0) || t.Best.Revision != t.Revision || !t.Best.Fits(len(t.Names)-1) {
		return nil, misfit
	}
	t.Best.Chosen = true
	return t, nil
}
