package exchange

// This file has a worker's side of the exchange: the outbox for what it learns, the inbox
// for what it is to import, and its clock.

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// PoolClient is the part of a worker that deals with the pool.
type PoolClient interface {
	// Offer says whether a clause that the worker has just learned is for the pool, and
	// returns the number of the worker's next snapshot.
	Offer(size, glue int) (Serial, bool)
	// Order arranges the literals of such a clause for the scan.
	Order(lits []cnf.Lit)
	// Feedback ends a period. It may reuse spare, which is nil or an earlier result.
	Feedback(spare Feedback) Feedback
}

// NoPool is the PoolClient that a mailbox starts with. It offers nothing.
type NoPool struct{}

// Offer implements PoolClient.
func (NoPool) Offer(int, int) (Serial, bool) { return 0, false }

// Order implements PoolClient.
func (NoPool) Order([]cnf.Lit) {}

// Feedback implements PoolClient.
func (NoPool) Feedback(Feedback) Feedback { return nil }

// Mailbox belongs to one worker, and during a stage only that worker uses it.
type Mailbox struct {
	Author
	Pool  PoolClient
	Stats Stats

	prover proof.Prover
	reader Reader
	inbox  Batch
	unread int     // the inbox's next clause
	units  UnitSet // that have been exported or read

	sightings map[*Turn]sighting

	clock  uint64 // the worker's ticks in this stage, as of its last exchange
	delay  uint64 // the ticks that deterministic mode charges for this stage's scans and waits
	period uint64 // the worker's ticks since its last packet
}

// AddMailbox makes the mailbox of the next worker. Call it between stages.
func (l *Logs) AddMailbox() *Mailbox {
	index := len(l.Mailboxes)
	m := &Mailbox{Author: l.NewAuthor(index), Pool: NoPool{}, reader: l.NewReader(index), prover: proof.Prover{Log: l.Proof.NewLog()}}
	m.reader.direct, m.sightings = true, map[*Turn]sighting{}
	l.Mailboxes = append(l.Mailboxes, m)
	return m
}

// DropMailbox removes that of the last worker. Call it between stages.
func (l *Logs) DropMailbox() {
	last := len(l.Mailboxes) - 1
	l.Mailboxes[last], l.Mailboxes = nil, l.Mailboxes[:last]
}

// Steps returns the log for the worker's proof steps, or nil without a proof.
func (m *Mailbox) Steps() *proof.Log { return m.prover.Log }

// Join starts the worker's stage.
func (m *Mailbox) Join() {
	m.prover.Names, m.clock, m.delay = m.logs.Stage.Names, 0, 0
	if n := 2 * len(m.prover.Names); n > len(m.units) {
		m.units = flat.Extend(m.units, n)
	}
}

// Advance takes the ticks that the worker has spent in this stage, and returns how many are new.
func (m *Mailbox) Advance(clock uint64) (ticks uint64) {
	if clock > m.clock {
		ticks, m.clock = clock-m.clock, clock
		m.period += ticks
		m.reader.earn(float64(ticks))
	}
	return ticks
}

// Delay charges the worker for ticks that its search has not counted.
func (m *Mailbox) Delay(ticks uint64) { m.delay += ticks }

// Delayed returns the sum of those ticks in this stage.
func (m *Mailbox) Delayed() uint64 { return m.delay }

// Now returns the ticks that this stage would have taken the worker on a core of its own.
func (m *Mailbox) Now() uint64 { return m.clock + m.delay }

// Export puts a clause that the worker has learned in the outbox, if any reader may want it.
func (m *Mailbox) Export(lits []cnf.Lit, glue int) {
	serial, offered := m.Pool.Offer(len(lits), glue)
	n := Note{Serial: serial, Author: uint16(m.Index), Glue: uint8(min(glue, math.MaxUint8))}
	if offered {
		n.Flags = ForPool
	}
	if len(lits) > 0 && m.logs.Wanted(len(lits), n) && m.isNew(lits) {
		m.put(&m.Outbox, lits, n)
	}
}

// Receive puts a clause in the inbox. Pre: another holder keeps the clause in the proof.
func (m *Mailbox) Receive(lits []cnf.Lit, n Note) { m.put(&m.inbox, lits, n) }

func (m *Mailbox) put(box *Batch, lits []cnf.Lit, n Note) {
	if !m.logs.HasRoom(box, lits) {
		m.Stats.DroppedFull++
		return
	}
	m.prover.Copy(lits)
	box.Add(lits, n)
}

// isNew reports false for a unit that has passed before. The worker itself filters longer clauses.
func (m *Mailbox) isNew(lits []cnf.Lit) bool { return len(lits) > 1 || m.units.Add(lits[0]) }

// Import returns the next clause of the inbox, whose copy in the proof is then the worker's.
func (m *Mailbox) Import() (cnf.Shared, bool) {
	if m.unread == m.inbox.Len() {
		m.inbox.Clear()
		m.unread = 0
		return cnf.Shared{}, false
	}
	lits, n := m.inbox.Clause(m.unread), m.inbox.Notes[m.unread]
	m.unread++
	return cnf.Shared{Lits: lits, Glue: int(n.Glue), Reported: n.Flags&Reported != 0}, true
}

// Read moves the best new clauses of the other logs to the inbox, up to the given heads or,
// with nil, to the logs' ends. Their packets stay held until Release, Submit or Publish.
func (m *Mailbox) Read(heads []uint64) {
	if !m.logs.Direct {
		return
	}
	m.Stats.DroppedUnread += m.reader.hold(heads)
	m.reader.choose()
	for _, k := range m.reader.held {
		m.Stats.DroppedOverBudget += uint64(k.direct - k.next + k.skipped)
		for i := range k.next {
			if lits := k.Clauses.Clause(i); !k.isSkipped(i) && m.isNew(lits) {
				m.Receive(lits, k.Clauses.Notes[i])
			}
		}
	}
}

// Release lets go of the packets that Read has held, whose authors may then delete their
// clauses. The caller must see to it that the worker's steps reach the proof first.
func (m *Mailbox) Release() { m.reader.release() }

// Submit hands the worker's steps to the proof writer, and then calls Release.
func (m *Mailbox) Submit() {
	m.logs.Submit(m.prover.Log)
	m.Release()
}

// EndPeriod returns the packet of the period, for Append.
func (m *Mailbox) EndPeriod() *Packet {
	for i, n := range m.Outbox.Notes {
		if n.Flags&ForPool != 0 {
			m.Pool.Order(m.Outbox.Clause(i))
		}
	}
	k := m.Pack(m.prover)
	k.Ticks, k.Feedback, m.period = m.period, m.Pool.Feedback(k.Feedback), 0
	return k
}

// Publish ends a period: it submits the worker's steps, and then shows its new clauses to all.
func (m *Mailbox) Publish() {
	k := m.EndPeriod()
	m.Submit()
	m.Append(k)
}

// Renumber takes the clauses on their way from and to the worker to a new numbering. All
// mailboxes do so between the same two stages, at the same time if they like. Submit must follow.
func (m *Mailbox) Renumber(images cnf.Renumbering, names proof.Names) {
	m.prover.Names = m.logs.Stage.Names
	m.Read(nil)
	r := &Rewriter{Images: images, From: m.prover, To: proof.Prover{Log: m.prover.Log, Names: names}}
	m.Outbox, m.inbox, m.unread = r.batch(&m.Outbox, 0), r.batch(&m.inbox, m.unread), 0
	m.prover.Names, m.units = names, m.units[:0]
}

// Bytes returns about how much memory the mailbox and its log hold.
func (m *Mailbox) Bytes() int64 {
	return m.Outbox.bytes() + m.inbox.bytes() + flat.Bytes(m.units) + m.log.bytes
}
