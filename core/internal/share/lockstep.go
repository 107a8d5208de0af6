package share

import (
	"math"
	"sync"
)

// lockstep makes a shift repeat itself exactly (after Nabeshima and Inoue,
// "Reproducible efficient parallel SAT solving").
//
// A worker posts a packet at the end of each period of ticks. Step k accepts
// all workers' packets k in order, and may run a round. A worker takes the mail
// of step k at the end of period k+1, so it waits only when it is a whole
// period ahead. The worker that first needs a step runs it.
type lockstep struct {
	hub *Hub

	mu       sync.Mutex
	changed  sync.Cond
	posted   [][]*packet // by worker, oldest first
	results  [][]*mail   // likewise
	spare    []*packet
	steps    int  // steps done
	running  bool // a worker is running the next step
	lastStep int  // the first step in which a worker left
}

func newLockstep(h *Hub) *lockstep {
	n := len(h.ports)
	l := &lockstep{hub: h, posted: make([][]*packet, n), results: make([][]*mail, n), lastStep: math.MaxInt}
	l.changed.L = &l.mu
	return l
}

func (l *lockstep) exchange(p *Port, clock uint64) (uint64, bool) {
	period := uint64(l.hub.opts.PeriodTicks)
	for clock >= uint64(p.period+1)*period {
		if !l.meet(p) {
			return 0, false
		}
	}
	return uint64(p.period+1)*period - clock, !l.hub.over.Load()
}

// meet ends a worker's period, and reports whether it has another.
func (l *lockstep) meet(p *Port) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	needed := p.period - 1
	l.post(p, false)
	for l.steps <= needed {
		switch {
		case l.hub.over.Load():
			return false
		case l.running || !l.allPosted():
			l.changed.Wait()
		default:
			l.step()
		}
	}
	if needed >= 0 {
		p.in.take(l.results[p.index][0])
		l.results[p.index] = l.results[p.index][1:]
	}
	return needed < l.lastStep
}

func (l *lockstep) leave(p *Port) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.post(p, true)
}

func (l *lockstep) wake() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.changed.Broadcast()
}

// post swaps the port's packet for an empty one. The port's log keeps its address.
func (l *lockstep) post(p *Port, last bool) {
	if len(l.spare) == 0 {
		l.spare = append(l.spare, &packet{log: l.hub.cfg.Proof.NewLog()})
	}
	sealed := l.spare[len(l.spare)-1]
	l.spare = l.spare[:len(l.spare)-1]
	if sealed.log != nil {
		*sealed.log, *p.out.log = *p.out.log, *sealed.log
	}
	sealed.clauses.take(&p.out.clauses)
	sealed.groups, p.out.groups, sealed.last = p.out.groups, sealed.groups, last
	l.posted[p.index] = append(l.posted[p.index], sealed)
	p.period++
	l.changed.Broadcast()
}

func (l *lockstep) allPosted() bool {
	for _, packets := range l.posted {
		if len(packets) == 0 {
			return false
		}
	}
	return true
}

// step runs the next step. It holds mu on entry and return, but not between.
func (l *lockstep) step() {
	h := l.hub
	packets, results := make([]*packet, len(l.posted)), make([]mail, len(l.posted))
	for i := range packets {
		packets[i], l.posted[i] = l.posted[i][0], l.posted[i][1:]
		if packets[i].last {
			l.lastStep = min(l.lastStep, l.steps)
		}
	}
	scanning := h.ports[0].recording && l.steps < l.lastStep
	l.running = true
	l.mu.Unlock()

	h.mu.Lock()
	for i, p := range packets {
		h.accept(i, p)
	}
	h.mu.Unlock()
	if scanning {
		h.scanner.step()
	}
	h.mu.Lock()
	for i := range results {
		results[i].take(&h.desks[i].mail)
	}
	h.mu.Unlock()

	l.mu.Lock()
	for i := range results {
		l.results[i] = append(l.results[i], &results[i])
	}
	l.spare = append(l.spare, packets...)
	l.running = false
	l.steps++
	l.changed.Broadcast()
}

// drain delivers the mail and accepts the packets that are left after a shift.
// No packet depends on another that is not yet accepted.
func (l *lockstep) drain() {
	for i, p := range l.hub.ports {
		for _, m := range l.results[i] {
			p.in.take(m)
		}
		for _, sealed := range l.posted[i] {
			l.hub.accept(i, sealed)
		}
	}
}
