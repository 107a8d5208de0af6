package gpu

import (
	"errors"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/support/cputime"
)

// slot holds a round in flight.
type slot struct {
	input            buffer
	staging, results []uint32 // pinned: what goes to input, and what came of it

	round   *backend.Round
	clauses int
	part    part // that is in input
	before  int  // groups in the round's earlier parts
	room    int  // reports that the output holds for its scan
	fetched int  // reports that are read together with the counts
}

// engine runs rounds on a driver.
//
// Only the oldest round in flight runs. The next is uploaded meanwhile, and
// starts as soon as Collect knows that no report was lost: until then the
// tables must stay as they are, for the scan to be repeated. That wait is a
// round's only one, unless a buffer grows or there are more reports than expected.
type engine struct {
	q       queue
	host    cputime.Stopwatch // runs only between the driver's calls
	charged time.Duration     // how much of that the outcomes have had

	isReset                bool
	plan                   plan
	tenants                int64 // of the device, when the plan was made
	rows, top              buffer
	runs, statuses, output buffer // the running round's
	pool                   pool

	slots            [backend.MaxInFlight]slot
	oldest, inFlight int
	reports          int // that the next scan has room for
	expected         int // reports of the next round, with a margin
}

func newEngine(driver Driver) (*engine, error) {
	e := &engine{q: queue{driver: driver, limits: driver.Limits(), tenant: newTenant(driver.Identity())}}
	for k, threads := range e.q.limits.Threads {
		if threads == 0 || e.q.limits.Blocks == 0 {
			e.q.fail("the kernel %s does not fit the device", Kernel(k))
		}
	}
	return e, e.q.err
}

// forget returns to the state before the first reset, but keeps the buffers. After a
// failure for want of memory it frees them, so that the next plan starts from nothing.
func (e *engine) forget() {
	release := e.q.tight || errors.Is(e.q.err, backend.ErrMemory)
	e.q.drain()
	e.pool.forget()
	for i := range e.slots {
		e.slots[i].round, e.slots[i].part = nil, part{}
	}
	e.isReset, e.inFlight, e.plan = false, 0, plan{}
	if release {
		e.trim()
	}
}

// trim frees the buffers that the plan has no room for.
func (e *engine) trim() {
	q, p := &e.q, &e.plan
	q.trim(&e.rows, p.table()+p.slack)
	q.trim(&e.top, p.table()+p.slack)
	q.trim(&e.runs, p.runs()+p.slack)
	q.trim(&e.statuses, p.statuses()+p.slack)
	q.trim(&e.output, p.output()+p.slack)
	for i := range e.slots {
		s := &e.slots[i]
		if q.trim(&s.input, p.input()+p.slack); len(s.staging) > s.input.words {
			q.unpin(&s.staging)
		}
		if len(s.results) > e.output.words {
			q.unpin(&s.results)
		}
	}
	e.pool.shrink(q, p.poolBytes, p.slack)
}

func (e *engine) reset(shape backend.Shape) error {
	if err := shape.Check(); err != nil {
		return err
	}
	e.forget()
	q, p := &e.q, &e.plan
	share := q.tenant.share(q.freeBytes())
	e.tenants, q.first = q.tenant.count(), int(min(max(share/4/firstPart, leastFirstWords), mostFirstWords))
	q.do(func() (err error) {
		*p, err = newPlan(shape, share, q.limits.words())
		return err
	})
	e.trim()
	q.reserve(&e.rows, p.table(), p.table()+min(p.slack, q.first), 0)
	q.reserve(&e.top, p.table(), p.table()+min(p.slack, q.first), 0)
	q.launch(q.limits.spread(KernelClear, p.rows(), e.rows.arg(), e.top.arg(), number(p.Vars), number(p.words)))
	e.reports, e.expected, e.isReset = min(firstReports, p.reports), firstReports, true
	return q.err
}

// poolBytes returns the plan's bound on the pool, less the part of those tenants that
// have come since. It is 0 with no plan.
func (e *engine) poolBytes() int64 {
	if e.plan.poolBytes == 0 {
		return 0
	}
	return max(e.plan.poolBytes*e.tenants/max(e.tenants, e.q.tenant.count()), 1)
}

// ready returns the error of any call that needs a reset before it.
func (e *engine) ready() error {
	if !e.isReset {
		return backend.ErrNotReset
	}
	return e.q.err
}

// upload leaves the new clauses for the next round to take along.
func (e *engine) upload(store *backend.Store) error {
	if err := e.ready(); err != nil {
		return err
	}
	if e.inFlight > 0 && store.Generation() != e.pool.generation {
		return backend.ErrBusy
	}
	e.pool.track(store)
	return nil
}

func (e *engine) launch(round *backend.Round) error {
	if err := e.ready(); err != nil {
		return err
	}
	if e.inFlight == len(e.slots) {
		return backend.ErrBusy
	}
	if err := round.CheckGroups(e.plan.Shape); err != nil {
		return err
	}
	q, s := &e.q, &e.slots[(e.oldest+e.inFlight)%len(e.slots)]
	s.round, s.clauses, s.before, s.part = round, e.pool.clauses, 0, part{}
	if e.inFlight == 0 {
		e.pool.shrink(q, e.poolBytes(), e.plan.slack)
	}
	b := e.pool.next(e.plan.staged)
	for ; b.end < s.clauses && q.err == nil; b = e.pool.next(e.plan.staged) {
		e.send(s, &b)
		q.do(q.driver.Finish)
	}
	e.sendPart(s, &b)
	if len(s.part.groups) < len(round.Groups) {
		q.do(func() error { return round.Check(e.plan.Shape) }) // The later parts are not encoded until Collect.
	}
	if e.inFlight++; e.inFlight == 1 {
		e.start(s)
	}
	return q.err
}

// sendPart sends as many of a round's remaining groups as the plan allows.
func (e *engine) sendPart(s *slot, b *batch) {
	left := s.round.Groups[s.before:]
	if s.part = e.plan.cut(left); len(s.part.groups) == 0 && len(left) > 0 {
		e.q.fail("group %d has %d changes to %d variables", s.before, len(left[0].Changes), e.plan.Vars)
	}
	e.send(s, b)
}

// send uploads a slot's part and a batch of clauses in one copy.
func (e *engine) send(s *slot, b *batch) {
	q, p := &e.q, &e.plan
	batchAt := p.inputWords(len(s.part.groups), s.part.changes)
	words := batchAt + b.size()
	q.reserve(&s.input, words, p.input(), 0)
	q.pin(&s.staging, s.input.words)
	if q.err != nil {
		return
	}
	e.host.Start()
	valid, highest := p.encode(s.staging, &s.part), e.pool.stage(s.staging[batchAt:], b)
	e.host.Stop()
	// A kernel would reach outside its tables.
	if !valid {
		q.fail("%w", s.round.Check(p.Shape))
	}
	if int(highest) > p.Vars {
		q.fail("a clause has variable %d, not one of 1 to %d", highest, p.Vars)
	}
	if q.err == nil {
		q.write(s.input, s.staging[:words])
		e.pool.receive(q, b, s.input, batchAt, e.poolBytes())
	}
}

// start queues a part, up to the reading of its reports.
func (e *engine) start(s *slot) {
	q, p, part := &e.q, &e.plan, &s.part
	q.reserve(&e.runs, part.changes*runWords, p.runs(), 0)
	q.reserve(&e.statuses, constantWords+part.runs*planesOf(part.depth)*planeWords, p.statuses(), 0)
	e.clearOutput(s)
	input, rows, runs, statuses, counts := s.input.arg(), e.rows.arg(), e.runs.arg(), e.statuses.arg(), e.output.arg()
	q.launch(q.limits.spread(KernelMark, max(part.changes, 1), input, rows, runs, statuses, counts))
	q.launch(q.limits.spread(KernelPlace, min(part.runs, p.rows()), rows, runs, counts))
	q.launch(q.limits.spread(KernelStore, part.changes, input, rows, runs, statuses))
	q.launch(q.limits.spread(KernelAggregate, part.runs, input, rows, runs, statuses, e.top.arg(), counts))
	e.startScan(s, 0, s.clauses)
}

func (e *engine) collect(buf []backend.Report) (backend.Outcome, error) {
	if err := e.ready(); err != nil {
		return backend.Outcome{}, err
	}
	if e.inFlight == 0 {
		return backend.Outcome{}, backend.ErrIdle
	}
	q, s := &e.q, &e.slots[e.oldest]
	out := backend.Outcome{Epoch: s.round.Epoch, Reports: buf[:0]}
	waiting := e.finishPart(s, &out)
	for s.before+len(s.part.groups) < len(s.round.Groups) && q.err == nil {
		out.Reports = e.appendReports(out.Reports, s, waiting)
		s.before += len(s.part.groups)
		e.sendPart(s, new(batch))
		e.start(s)
		waiting = e.finishPart(s, &out)
	}
	e.oldest = (e.oldest + 1) % len(e.slots)
	if e.inFlight--; e.inFlight > 0 {
		e.start(&e.slots[e.oldest])
	}
	if q.err != nil {
		return backend.Outcome{}, q.err
	}
	out.Reports = e.appendReports(out.Reports, s, waiting)
	out.HostTime = e.host.Total() - e.charged
	e.charged += out.HostTime
	return out, nil
}

// finishPart waits for the running part and queues its settling. It returns the
// number of reports that wait in the slot's results; any others it has appended.
func (e *engine) finishPart(s *slot, out *backend.Outcome) (waiting int) {
	q := &e.q
	c := e.awaitScan(s, s.clauses)
	out.Positives += c.positives
	e.expected = max(2*c.reports, e.expected-e.expected/16, leastExpected)
	e.reports = max(e.reports, min(e.expected, e.plan.reports))
	if waiting = c.reports; waiting > s.room {
		out.Reports, waiting = e.recoverReports(out.Reports, s, 0, s.clauses, waiting), 0
	}
	q.launch(q.limits.spread(KernelSettle, c.runs, e.rows.arg(), e.runs.arg(), e.top.arg(), number(e.plan.words), number(c.runs)))
	return waiting
}
