package gpu

import "github.com/trigsat/trigsat/backend"

const (
	// firstReports is the output's size until a round needs more.
	firstReports = 4096
	// leastExpected is reports that cost next to nothing to read.
	leastExpected = 1024
	// mostFetched is the reports that take about as long to read as a second wait does.
	mostFetched = 1 << 16
)

// counts is what a part's kernels found.
type counts struct {
	reports, runs int
	positives     uint64
}

// clearOutput readies the output for a slot's kernels.
func (e *engine) clearOutput(s *slot) {
	s.room = e.reports
	e.q.reserve(&e.output, countsWords+s.room*reportWords, e.plan.output(), 0)
	e.q.pin(&s.results, e.output.words)
	e.q.copy(e.output, 0, s.input, zerosAt, countsWords)
}

// startScan queues the scan of a range of clauses, and the reading of its counts and
// of the reports that it is expected to give.
func (e *engine) startScan(s *slot, first, end int) {
	q, pool := &e.q, &e.pool.buffers
	if groups := len(s.part.groups); groups > 0 && first < end {
		q.launch(q.limits.sliced(groups, first, end,
			s.input.arg(), e.rows.arg(), e.statuses.arg(), e.top.arg(),
			pool[arrayHeads].arg(), pool[arrayStarts].arg(), pool[arrayTails].arg(), e.output.arg(), number(s.room)))
	}
	if q.err == nil {
		s.fetched = min(e.expected, s.room, mostFetched)
		q.read(s.results[:countsWords+s.fetched*reportWords], e.output, 0)
		q.do(q.driver.Mark)
	}
}

// awaitScan waits for a scan of so many clauses. Unless they overflowed the
// output, all its reports are then in the slot's results.
func (e *engine) awaitScan(s *slot, clauses int) counts {
	q := &e.q
	q.do(q.driver.Wait)
	if q.err != nil {
		return counts{}
	}
	words, groups := s.results, len(s.part.groups)
	reports, runs := uint64(words[0])|uint64(words[1])<<32, int(words[5])
	if reports > uint64(clauses)*uint64(groups) || runs > s.part.runs {
		q.fail("the device claims %d reports and %d changes from %d clauses, %d groups and %d changes", reports, runs, clauses, groups, s.part.changes)
		return counts{}
	}
	c := counts{int(reports), runs, uint64(words[2]) | uint64(words[3])<<32}
	if s.fetched < c.reports && c.reports <= s.room {
		at := countsWords + s.fetched*reportWords
		q.read(words[at:countsWords+c.reports*reportWords], e.output, at)
		q.do(q.driver.Mark)
		q.do(q.driver.Wait)
	}
	return c
}

func (e *engine) appendReports(dst []backend.Report, s *slot, n int) []backend.Report {
	if n == 0 {
		return dst
	}
	e.host.Start()
	defer e.host.Stop()
	dst = append(dst, view[backend.Report](s.results[countsWords:])[:n]...)
	if s.before > 0 {
		for i := len(dst) - n; i < len(dst); i++ {
			dst[i].Group += uint32(s.before)
		}
	}
	return dst
}

// recoverReports appends the reports of a range of clauses whose scan found
// more than the output held. It scans again with a larger output, or by
// halves if none may be large enough. One clause's reports always fit.
func (e *engine) recoverReports(dst []backend.Report, s *slot, first, end, found int) []backend.Report {
	ends := []int{end}
	if found > e.reports {
		ends = []int{(first + end) / 2, end}
	}
	for _, end := range ends {
		e.clearOutput(s)
		e.startScan(s, first, end)
		switch again := e.awaitScan(s, end-first).reports; {
		case again <= s.room:
			dst = e.appendReports(dst, s, again)
		case len(ends) == 1:
			e.q.fail("the device claims %d reports from a scan that gave %d before", again, found)
		default:
			dst = e.recoverReports(dst, s, first, end, again)
		}
		first = end
	}
	return dst
}
