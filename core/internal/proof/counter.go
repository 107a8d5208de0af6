package proof

import (
	"slices"
	"sync"
	"time"

	"github.com/trigsat/trigsat/backend/support/cputime"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// warmSteps is how many steps have their slots fetched together.
const warmSteps = 128

// counter counts the copies of one shard's clauses.
type counter struct {
	copies
	kept []line // the steps of a batch that are to be written
	ends []int  // in kept, after each log
	time cputime.Stopwatch
}

func (c *counter) run(batch []Log, shard int) {
	c.kept, c.ends = c.kept[:0], append(c.ends[:0], 0)
	for i := range batch {
		for steps := range slices.Chunk(batch[i].steps[shard], warmSteps) {
			c.warm(steps)
			for i := range steps {
				if c.change(&steps[i]) {
					c.kept = append(c.kept, steps[i].line)
				}
			}
		}
		c.ends = append(c.ends, len(c.kept))
	}
}

// count decides which of the batch's steps are written. Most are copies that come and
// go, more with each worker, so the shards of a large batch are counted side by side.
func (w *Writer) count() {
	size, bytes := int64(0), int64(0)
	for i := range w.batch {
		size += w.batch[i].size()
	}
	var (
		all  sync.WaitGroup
		took [shards]time.Duration
	)
	for shard := range w.counters {
		c := &w.counters[shard]
		if size < wakeAt {
			c.run(w.batch, shard)
			continue
		}
		all.Go(func() {
			before := c.time.Total()
			c.time.Start()
			c.run(w.batch, shard)
			c.time.Stop()
			took[shard] = c.time.Total() - before
		})
	}
	all.Wait()
	w.busy.Add(slices.Max(took[:]))
	for shard := range w.counters {
		bytes += flat.Bytes(w.counters[shard].slots)
	}
	w.bytes.Store(bytes)
}
