package crew

import (
	"reflect"
	"sync"

	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/share"
	"github.com/trigsat/trigsat/core/internal/simplify"
	"github.com/trigsat/trigsat/core/internal/usage"
)

// Figures are the counters of all parts, summed over the workers.
type Figures struct {
	Workers, Vars, Clauses, Simplifications int

	Search   cdcl.Stats
	Share    share.Stats
	Simplify simplify.Stats
	Gaps     usage.Gaps
}

// notice is one member's figures.
type notice struct {
	search cdcl.Stats
	port   share.Stats
	gaps   usage.Gaps
	bytes  int64
}

// board is where threads post their figures for any other to read.
type board struct {
	mu      sync.Mutex
	notices []notice // by member
	gone    notice   // the sums of workers and ports that are no more
	figures Figures  // without the members' part
}

func (b *board) post(m *member) {
	n := notice{search: *m.worker.Stats(), bytes: m.worker.Bytes() + m.Bytes()}
	if m.Count(&n.port); m.probe != nil {
		n.gaps = m.probe.Gaps
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.notices) <= m.index {
		b.notices = append(b.notices, notice{})
	}
	b.notices[m.index] = n
}

// retire keeps the figures of a worker that is to be replaced.
func (b *board) retire(m *member) {
	b.post(m)
	b.mu.Lock()
	defer b.mu.Unlock()
	if n := &b.notices[m.index]; n.search.Ticks > 0 {
		addCounters(&b.gone.search, &n.search)
		n.search, n.bytes = cdcl.Stats{}, 0
	}
}

// dismiss keeps the figures of the last member, which is to go.
func (b *board) dismiss(m *member) {
	b.retire(m)
	b.mu.Lock()
	defer b.mu.Unlock()
	addCounters(&b.gone.port, &b.notices[m.index].port)
	b.gone.gaps.Add(&b.notices[m.index].gaps)
	b.notices = b.notices[:m.index]
}

func (b *board) postSimplifier(stats simplify.Stats) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.figures.Simplify = stats
}

// postShared posts what belongs to no member, and returns the memory that the
// solver holds.
func (b *board) postShared(c *Crew) int64 {
	stats, bytes := c.hub.Stats()
	b.mu.Lock()
	defer b.mu.Unlock()
	f := &b.figures
	f.Share, f.Workers, f.Simplifications = stats, c.memory.workers, c.rounds
	f.Vars, f.Clauses = c.formula.Vars(), c.formula.Clauses().Len()
	for i := range b.notices {
		bytes += b.notices[i].bytes
	}
	return bytes + c.formula.Bytes()
}

// publish brings the board up to date, between shifts.
func (c *Crew) publish() {
	for _, m := range c.members {
		c.board.post(m)
	}
	c.board.postShared(c)
}

// Figures returns the latest figures. It is safe at any time.
func (c *Crew) Figures() Figures {
	b := &c.board
	b.mu.Lock()
	defer b.mu.Unlock()
	f := b.figures
	for _, n := range append(b.notices[:len(b.notices):len(b.notices)], b.gone) {
		addCounters(&f.Search, &n.search)
		addCounters(&f.Share, &n.port)
		f.Gaps.Add(&n.gaps)
	}
	return f
}

// addCounters adds up two structs whose fields are all uint64.
func addCounters[T cdcl.Stats | share.Stats](sum, part *T) {
	to, from := reflect.ValueOf(sum).Elem(), reflect.ValueOf(part).Elem()
	for i := range to.NumField() {
		to.Field(i).SetUint(to.Field(i).Uint() + from.Field(i).Uint())
	}
}
