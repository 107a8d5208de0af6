package share

import (
	"math"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// packet is what a worker has to tell since its last visit to the hub.
type packet struct {
	log     *proof.Log
	clauses batch
	groups  []*group
	last    bool // the worker has left the shift
}

// mail is what waits for a worker: clauses, and groups to fill again.
type mail struct {
	clauses batch
	groups  []*group
}

func (m *mail) take(other *mail) {
	m.clauses.take(&other.clauses)
	m.groups = append(m.groups, other.groups...)
	other.groups = other.groups[:0]
}

// acquaintance says that a worker has had a clause since some snapshot.
type acquaintance struct {
	tag   uint32
	since serial
}

// acquaintances is the size of a port's table. It need only span the clauses
// that a worker gains while a snapshot waits for its round.
const acquaintances = 1 << 13

// commonSize is the most literals of a clause that two workers may well both
// learn. A longer one's author is known to have it from the pool's entry.
const commonSize = 8

// Port is one worker's side of the hub. Only that worker uses it.
type Port struct {
	hub    *Hub
	index  int
	prover proof.Prover
	out    packet
	in     mail
	read   cnf.Cursor // in in.clauses
	unread int        // the index of the clause at read

	lean      bool // the pool is, as of the last visit
	intake    intake
	recording bool
	recorder  recorder
	same      int // the trail's prefix that is unchanged since the last snapshot recorded
	skip      int // conflicts until the next snapshot
	serial    serial
	known     []acquaintance // by hash; nil until snapshots are taken

	period int // meetings in this shift, in deterministic mode
	stats  struct{ snapshots, dropped, stale uint64 }
}

// Log returns the log for the worker's own proof steps, or nil.
func (p *Port) Log() *proof.Log { return p.prover.Log }

// Export offers a clause that the worker has learned.
func (p *Port) Export(lits []cnf.Lit, glue int) {
	h := p.hub
	wanted := h.pooled(len(lits)) && (!p.lean || p.intake.admits(glue, h.opts.LeanIntake))
	if len(lits) == 0 || !wanted && !h.direct(len(lits), glue) || h.overflows(&p.out.clauses, lits) {
		return
	}
	if len(lits) <= commonSize {
		p.acquaint(lits, p.serial)
	}
	p.prover.Add(lits)
	p.out.clauses.add(lits, note{serial: p.serial, author: uint16(p.index), glue: uint8(min(glue, math.MaxUint8))})
}

// Snapshot offers the worker's trail, whose first unchanged literals are those
// of its last offer. With no free group it is dropped.
func (p *Port) Snapshot(trail []cnf.Lit, unchanged int) {
	p.same = min(p.same, unchanged)
	if p.skip--; !p.recording || p.skip > 0 {
		return
	}
	if p.skip = p.hub.opts.Stride; p.lean {
		p.skip = p.hub.opts.LeanStride
	}
	p.stats.snapshots++
	r := &p.recorder
	if r.open == nil {
		free := len(p.in.groups) - 1
		if free < 0 {
			p.stats.dropped++
			return
		}
		r.open, p.in.groups = p.in.groups[free], p.in.groups[:free]
		r.open.Snapshots, r.open.Changes, r.open.first = 0, r.open.Changes[:0], p.serial
	}
	r.record(trail, p.same)
	p.same = len(trail)
	p.serial++
	if r.open.Snapshots == p.hub.opts.GroupSize {
		p.out.groups = append(p.out.groups, r.close())
	}
}

// Import returns the next clause for the worker, whose copy in the proof is
// then the worker's.
func (p *Port) Import() (cnf.Shared, bool) {
	for p.unread < len(p.in.clauses.notes) {
		lits, n := p.in.clauses.clauses.At(p.read), p.in.clauses.notes[p.unread]
		p.read, p.unread = p.read.After(lits), p.unread+1
		if !n.reported {
			// The worker may have learned it too, a moment ago.
			n.serial = p.serial - 1
		}
		if p.acquaint(lits, n.serial) {
			return cnf.Shared{Lits: lits, Glue: int(n.glue), Reported: n.reported}, true
		}
		p.stats.stale++
		p.prover.Delete(lits)
	}
	p.in.clauses.clear()
	p.read, p.unread = 0, 0
	return cnf.Shared{}, false
}

// acquaint notes that the worker has a clause from now on. It reports false if
// the worker already got it after the given snapshot. A clause that it got
// before, and that triggered all the same, is one that it has deleted.
func (p *Port) acquaint(lits []cnf.Lit, triggered serial) bool {
	if p.known == nil {
		return true
	}
	hash := cnf.Hash(lits)
	entry, tag := &p.known[hash%acquaintances], uint32(hash>>32)
	if entry.tag == tag && triggered.before(entry.since) {
		return false
	}
	*entry = acquaintance{tag, p.serial}
	return true
}

// startRecording begins afresh after a backend's reset, with so many groups.
func (p *Port) startRecording(vars, groups int) {
	p.recorder.reset(vars)
	p.same, p.out.groups, p.in.groups = 0, nil, make([]*group, groups)
	for i := range p.in.groups {
		p.in.groups[i] = new(group)
		p.in.groups[i].Worker = p.index
	}
	p.known = make([]acquaintance, acquaintances)
}

// Exchange hands over what the worker has to tell, and fetches its mail. Clock
// is the ticks that the worker has spent in this shift. It returns the ticks
// until the next call is due, or false once the shift is over.
func (p *Port) Exchange(clock uint64) (uint64, bool) {
	h := p.hub
	if h.lockstep != nil {
		return h.lockstep.exchange(p, clock)
	}
	h.mu.Lock()
	if h.sharing {
		h.accept(p.index, &p.out)
		// Mail that the worker is too busy to read waits at its desk, which is bounded.
		if p.in.clauses.clauses.Literals() < h.maxBatch {
			p.in.take(&h.desks[p.index].mail)
		}
	}
	h.write(p.out.log)
	h.mu.Unlock()
	if p.recording {
		p.lean = h.lean()
		h.scanner.offerTurn()
	}
	return uint64(h.opts.PostTicks), !h.over.Load()
}

// Leave ends the shift for all workers. Each calls it, last.
func (p *Port) Leave() {
	if p.hub.lockstep != nil {
		p.hub.lockstep.leave(p)
	} else {
		p.hub.over.Store(true)
	}
}

// Count adds the port's figures to s.
func (p *Port) Count(s *Stats) {
	s.Snapshots += p.stats.snapshots
	s.SnapshotsDropped += p.stats.dropped
	s.ReportsStale += p.stats.stale
}

// Bytes returns about how much memory the port holds.
func (p *Port) Bytes() int64 {
	return p.out.clauses.bytes() + p.in.clauses.bytes() + 8*int64(len(p.known)+len(p.recorder.slots))
}
