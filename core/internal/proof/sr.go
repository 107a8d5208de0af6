package proof

import "github.com/trigsat/trigsat/core/internal/cnf"

// SRSteps writes the SR steps with which a proof begins, in the format of dsr-trim (Codel, Avigad and
// Heule 2024). Their witnesses map the input's clauses to each other, but not the learned ones. So the logs
// that are submitted meanwhile wait for its end. Their steps hold all the more behind further clauses.
//
// Its clauses are not counted, and are then as the input's. One thread at a time may use it.
type SRSteps struct {
	writer *Writer
	names  Names
	lits   []cnf.Lit
	ended  bool
}

// BeginSR returns nil if there is no proof. Pre: no step has been submitted.
func (w *Writer) BeginSR(names Names) *SRSteps {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.draining, w.held = true, true
	return &SRSteps{writer: w, names: names}
}

// Add writes a clause with its witness, which makes the clause's first literal and the further ones
// true, and substitutes the second of each pair for the first. The first literal sets off the parts.
func (p *SRSteps) Add(lits, further, pairs []cnf.Lit) {
	p.lits = append(p.lits[:0], lits...)
	if len(further)+len(pairs) > 0 {
		p.lits = append(append(p.lits, lits[0]), further...)
	}
	if len(pairs) > 0 {
		p.lits = append(append(p.lits, lits[0]), pairs...)
	}
	p.write(p.lits, false)
}

// Delete writes the deletion of a clause that it added.
func (p *SRSteps) Delete(lits []cnf.Lit) { p.write(lits, true) }

func (p *SRSteps) write(lits []cnf.Lit, deletion bool) {
	w := p.writer
	w.buffer = appendStep(w.buffer, w.text, p.names, lits, deletion)
	if len(w.buffer) >= flushAt {
		w.busy.Start()
		w.flush()
		w.busy.Stop()
	}
}

// End lets the other steps follow. It must come before the Writer's Flush, and only its first call counts.
func (p *SRSteps) End() {
	if p == nil || p.ended {
		return
	}
	p.ended = true
	go p.writer.drain(false)
	p.writer.mu.Lock()
	defer p.writer.mu.Unlock()
	p.writer.held = false
}
