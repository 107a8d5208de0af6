package portfolio

// This file keeps the table of short clauses that all workers share. Each formula gets one before
// its first stage. The workers copy the clauses that come later, until those are many.

import "github.com/trigsat/trigsat/core/internal/cdcl"

// tableDue reports whether the next stage needs a new table. Clauses that have come since the last
// table get one only once they are the larger part of the formula, so that all tables together
// take linear time, and only if several workers would copy them.
func (p *Portfolio) tableDue() bool {
	if p.table == nil {
		return true
	}
	later := p.Formula.Clauses().End() - p.table.End()
	return p.call.state == together && p.memory.wanted > 1 && later > p.table.End() && int(later) >= p.Settings.TableWords && p.tableFits()
}

func (p *Portfolio) tableFits() bool {
	f := p.Formula
	return p.Memory == 0 || f.Bytes()+cdcl.TableBytes(f.Vars(), f.Clauses()) <= p.Memory
}

// renewTable replaces the table by that of the present formula, or by an empty one if there is no
// memory for that. A worker holds its old table until it takes up the new one.
func (p *Portfolio) renewTable() {
	if p.table != nil {
		p.table.Release()
	}
	if f := p.Formula; p.tableFits() {
		var span uint64
		p.table, span = cdcl.NewTable(f.Vars(), f.Clauses(), p.Workers, p.cancelled)
		p.span += span
	} else {
		p.table = cdcl.EmptyTable()
	}
	p.memory.formulaBytes.Store(p.sharedBytes())
}
