package proof

// A local clause serves one derivation, and no other thread ever sees it. Its steps go to the file
// as they are, with no count of copies, so a derivation of any length takes no memory here.
// A checker keeps equal clauses apart, so a local clause may equal one that is counted.

import (
	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// firstLocalVar is above every variable of the workers' numbering.
const firstLocalVar cnf.Var = 1 << 30

// LocalVar returns the variable that stands for a positive name in local clauses.
// It needs no entry in Names.
func LocalVar(name dimacs.Lit) cnf.Var { return firstLocalVar + cnf.Var(name) }

// AddLocal records a local clause, which is not empty.
func (p *Prover) AddLocal(lits []cnf.Lit) {
	if p.Log != nil {
		p.Log.recordLocal(p.Names, lits, false)
	}
}

// DeleteLocal records the deletion of a local clause. Units stay for ever.
func (p *Prover) DeleteLocal(lits []cnf.Lit) {
	if p.Log != nil && len(lits) > 1 {
		p.Log.recordLocal(p.Names, lits, true)
	}
}

func (g *Log) recordLocal(names Names, lits []cnf.Lit, deletion bool) {
	start := len(g.lines)
	g.lines = beginStep(flat.Reserve(g.lines, stepBytes(lits)), g.text, deletion)
	for _, l := range lits {
		if v := l.Var(); v < firstLocalVar {
			g.lines = appendLit(g.lines, g.text, names.Lit(l))
		} else {
			g.lines = appendLit(g.lines, g.text, dimacs.Lit(v-firstLocalVar)*(1-2*dimacs.Lit(l&1)))
		}
	}
	g.lines = endStep(g.lines, g.text)
	g.pushLocal(line{start, len(g.lines)})
}

// pushLocal joins neighbouring local steps into one line.
func (g *Log) pushLocal(at line) {
	g.last = 0
	if last := len(g.local) - 1; last >= 0 && g.local[last].end == at.start {
		g.local[last].end = at.end
		return
	}
	g.local, g.count = append(g.local, at), g.count+1
}
