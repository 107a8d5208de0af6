package gpu

import (
	"slices"

	"github.com/trigsat/trigsat/backend"
)

// capacity returns the number of reports that the slot's output holds.
func (s *slot) capacity() int { return max(s.output.words-countsWords, 0) / reportWords }

// clearOutput readies a slot for a scan.
func (e *engine) clearOutput(s *slot) {
	if s.capacity() < e.reports {
		e.q.free(&s.output)
		s.output = e.q.alloc(countsWords + e.reports*reportWords)
	}
	e.q.write(s.output, 0, make([]uint32, countsWords))
}

// scan returns the launches that test a range of clauses, having queued what
// they need. No earlier scan may be running.
func (e *engine) scan(s *slot, v Variant, capacity, first, end int) []Launch {
	p := &e.pool
	args := []Arg{
		s.input.arg(), e.links.arg(), e.cells.arg(), e.top.arg(),
		p.buffers[partHeads].arg(), p.buffers[partStarts].arg(), p.buffers[partTails].arg(),
		s.output.arg(), number(capacity),
	}
	if v == Local {
		p.elect(&e.q, s.clauses)
		return e.q.tiled(KernelScanLocal, first, end, append(args, p.elected.arg())...)
	}
	return e.q.spread(KernelScan, end-first, append(args, number(first), number(end))...)
}

// counts reads what a finished scan of so many clauses found.
func (e *engine) counts(s *slot, clauses int) (reports int, positives uint64) {
	words := make([]uint32, countsWords)
	e.q.read(words, s.output, 0)
	found := uint64(words[0]) | uint64(words[1])<<32
	if found > uint64(clauses)*uint64(s.groups) {
		e.q.fail("the device claims %d reports from %d clauses and %d groups", found, clauses, s.groups)
	}
	if e.q.err != nil {
		return 0, 0
	}
	return int(found), uint64(words[2]) | uint64(words[3])<<32
}

func (e *engine) appendReports(dst []backend.Report, s *slot, n int) []backend.Report {
	at := len(dst)
	dst = slices.Grow(dst, n)[:at+n]
	e.q.read(asWords(dst[at:]), s.output, countsWords)
	return dst
}

// recoverReports appends the reports of a range of clauses whose scan found
// more than the output holds. It scans again with a larger output, or by
// halves if none may be large enough. One clause's reports always fit.
func (e *engine) recoverReports(dst []backend.Report, s *slot, first, end, found int) []backend.Report {
	e.reports = min(2*found, e.mostReports)
	ends := []int{end}
	if found > e.reports {
		ends = []int{(first + end) / 2, end}
	}
	for _, end := range ends {
		e.clearOutput(s)
		e.q.launch(e.scan(s, e.chooser.variant(), s.capacity(), first, end))
		e.q.finish()
		if found, _ := e.counts(s, end-first); found > s.capacity() {
			dst = e.recoverReports(dst, s, first, end, found)
		} else {
			dst = e.appendReports(dst, s, found)
		}
		first = end
	}
	return dst
}
