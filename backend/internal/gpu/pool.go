package gpu

import "github.com/trigsat/trigsat/backend"

// The arrays of a backend.Store, in the order of the kernels' arguments.
const (
	arrayHeads = iota
	arrayStarts
	arrayTails
	arrays
)

const blockWords = backend.BlockClauses * backend.HeadRows

// pool is the device's copy of the store. Its buffers outlast a generation.
type pool struct {
	store      *backend.Store
	generation uint64
	clauses    int // at the last upload; the store may have grown since
	sent       int // clauses on the device, or queued for it

	buffers [arrays]buffer
}

// batch is the clauses that follow those sent, as a range of each array. The
// last block of heads goes again, because the store fills it in place.
type batch struct {
	end       int // in clauses
	at, words [arrays]int
}

func (b *batch) size() int { return b.words[arrayHeads] + b.words[arrayStarts] + b.words[arrayTails] }

func (p *pool) forget() { *p = pool{buffers: p.buffers} }

// arrayBounds returns the most words in each array of a store of so many bytes.
// A clause has four words of head for its one start.
func arrayBounds(poolBytes int64) [arrays]int {
	words := int(poolBytes / 4)
	return [arrays]int{words / 5 * 4, words / 5, words / 20 * 19}
}

// shrink frees the buffers that are too large for a bound, if they hold no clause.
// Pre: no round is in flight.
func (p *pool) shrink(q *queue, poolBytes int64, slack int) {
	if p.sent > 0 {
		return
	}
	for a, most := range arrayBounds(poolBytes) {
		q.trim(&p.buffers[a], most+slack)
	}
}

// track notes what the store holds now.
func (p *pool) track(store *backend.Store) {
	if store.Generation() != p.generation {
		p.sent = 0
	}
	p.store, p.generation, p.clauses = store, store.Generation(), store.Len()
}

// next returns a batch of at most so many words.
func (p *pool) next(most int) batch {
	if p.sent == p.clauses {
		return batch{end: p.sent}
	}
	starts := p.store.Starts()
	head, tail := p.sent/backend.BlockClauses*blockWords, int(starts[p.sent])
	for n := p.clauses - p.sent; ; n /= 2 {
		end := p.sent + n
		b := batch{end, [arrays]int{head, p.sent, tail}, [arrays]int{ceilDiv(end, backend.BlockClauses)*blockWords - head, n + 1, int(starts[end]) - tail}}
		if b.size() <= most {
			return b
		}
	}
}

// stage copies a batch, and returns its highest variable. That is the host's
// only pass over the clauses.
func (p *pool) stage(dst []uint32, b *batch) backend.Var {
	if b.size() == 0 {
		return 0
	}
	heads, starts, tails := b.words[arrayHeads], b.words[arrayStarts], b.words[arrayTails]
	copy(dst[heads:], p.store.Starts()[b.at[arrayStarts]:][:starts])
	return max(
		copyLits(view[backend.Lit](dst), p.store.Heads()[b.at[arrayHeads]:][:heads]),
		copyLits(view[backend.Lit](dst[heads+starts:]), p.store.Tails()[b.at[arrayTails]:][:tails])).Var()
}

// copyLits copies a multiple of four literals, and returns the highest.
func copyLits(dst, src []backend.Lit) (most backend.Lit) {
	for ; len(src) >= 4; dst, src = dst[4:], src[4:] {
		chunk := (*[4]backend.Lit)(src)
		*(*[4]backend.Lit)(dst) = *chunk
		most = max(most, max(max(chunk[0], chunk[1]), max(chunk[2], chunk[3])))
	}
	return most
}

// receive queues the copies of a staged batch from an input into the pool. A
// scan ahead of them in the queue may be repeated, since it stops at its own
// last clause.
func (p *pool) receive(q *queue, b *batch, input buffer, from int, poolBytes int64) {
	if b.size() == 0 {
		return
	}
	for a, most := range arrayBounds(poolBytes) {
		q.reserve(&p.buffers[a], b.at[a]+b.words[a], most, b.at[a])
		q.copy(p.buffers[a], b.at[a], input, from, b.words[a])
		from += b.words[a]
	}
	p.sent = b.end
}
