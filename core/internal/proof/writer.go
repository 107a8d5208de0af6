package proof

import (
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trigsat/trigsat/backend/support/cputime"
)

const (
	flushAt = 1 << 16
	// wakeAt is the bytes in the queue that repay starting the goroutine.
	wakeAt = 1 << 18
	// mostQueued is the bytes in the queue at which Submit waits. A proof may not
	// drop anything, so a slow disk has to slow the search.
	mostQueued = 1 << 24
	// mostSpare is the size of the largest log whose memory is used again.
	mostSpare = 1 << 18
	// BytesPerClause is about what the Writer needs to count a clause's copies.
	BytesPerClause = 48
)

// Writer merges logs into a DRAT file, in the order in which they are submitted.
// A goroutine of its own does that, for as long as logs wait. Its methods are
// safe from any goroutine. A nil Writer stands for no proof.
type Writer struct {
	text    bool
	checker io.Writer // nil unless the proof takes hints
	err     atomic.Pointer[error]
	bytes   atomic.Int64 // of the table of copies
	busy    cputime.Stopwatch

	mu       sync.Mutex // guards the fields below
	changed  sync.Cond
	queue    []Log
	queued   int64 // bytes
	calls    []call
	spare    []Log
	draining bool
	held     bool // by a SRSteps, which has set draining

	// Whoever set draining owns the rest.
	out      io.Writer // nil if only the checker takes the proof
	batch    []Log
	due      []call // among the batch's logs
	buffer   []byte
	counters [shards]counter
	kept     []line
	refuted  bool // the empty clause is written, and nothing may follow
}

// NewWriter returns a Writer of binary or text DRAT, or nil if out is.
func NewWriter(out io.Writer, text bool) *Writer {
	if out == nil {
		return nil
	}
	w := &Writer{out: out, text: text}
	w.changed.L = &w.mu
	return w
}

// NewLog returns an empty log, or nil when there is no proof.
func (w *Writer) NewLog() *Log {
	if w == nil {
		return nil
	}
	return &Log{text: w.text, hinted: w.Hinted()}
}

// Submit queues the steps of a log, which may be nil, and empties it.
func (w *Writer) Submit(g *Log) {
	if g == nil || g.count == 0 {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for w.queued >= mostQueued && w.draining && !w.held {
		w.changed.Wait()
	}
	w.queue, w.queued = append(w.queue, *g), w.queued+g.size()
	*g = *w.NewLog()
	if last := len(w.spare) - 1; last >= 0 {
		*g, w.spare = w.spare[last], w.spare[:last]
	}
	if w.queued >= wakeAt && !w.draining {
		w.draining = true
		go w.drain(false)
	}
}

// call is a function that waits its turn among the logs.
type call struct {
	after int // so many logs of its queue or batch
	run   func()
}

// Then has run called, soon, when all that has been submitted is passed on and nothing that
// is submitted later. It never waits, and run must not. With no proof it calls run itself.
func (w *Writer) Then(run func()) {
	if w == nil {
		run()
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.calls = append(w.calls, call{len(w.queue), run})
	if !w.draining {
		w.draining = true
		go w.drain(false)
	}
}

// runCalls runs those that are due once so many of the batch's logs are written.
func (w *Writer) runCalls(written int) {
	for ; len(w.due) > 0 && w.due[0].after == written; w.due = w.due[1:] {
		w.flush()
		w.due[0].run()
	}
}

// Flush passes on all that has been submitted, and returns Err.
func (w *Writer) Flush() error {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	for w.draining {
		w.changed.Wait()
	}
	w.draining = true
	w.mu.Unlock()
	w.drain(true)
	return w.Err()
}

// drain writes the queue, and if asked, all that is left. Pre: the caller has
// set draining.
func (w *Writer) drain(all bool) {
	for w.nextBatch(all) {
		w.count()
		w.busy.Start()
		for i := range w.batch {
			w.runCalls(i)
			w.write(i)
		}
		w.runCalls(len(w.batch))
		if all {
			w.flush()
		}
		w.busy.Stop()
	}
}

// nextBatch swaps the written logs for those that wait. When there is too little
// to do, it clears draining and reports false.
func (w *Writer) nextBatch(all bool) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	defer w.changed.Broadcast()
	for _, g := range w.batch {
		w.queued -= g.size()
		if g.size() <= mostSpare {
			g.clear()
			w.spare = append(w.spare, g)
		}
	}
	clear(w.batch)
	w.batch = w.batch[:0]
	if w.draining = w.queued >= wakeAt || len(w.calls) > 0 || all && len(w.queue)+len(w.buffer) > 0; w.draining {
		w.batch, w.queue = w.queue, w.batch
		w.due, w.calls = w.calls, nil
	}
	return w.draining
}

// write passes on the kept steps of one of the batch's logs, in their order.
func (w *Writer) write(index int) {
	g := &w.batch[index]
	w.kept = append(w.kept[:0], g.local...)
	for shard := range w.counters {
		c := &w.counters[shard]
		w.kept = append(w.kept, c.kept[c.ends[index]:c.ends[index+1]]...)
	}
	slices.SortFunc(w.kept, func(a, b line) int { return a.start - b.start })
	for _, at := range w.kept {
		if w.refuted {
			return
		}
		w.buffer, w.refuted = append(w.buffer, g.lines[at.start:at.end]...), at.end == g.refutation && at.start < at.end
		if len(w.buffer) >= flushAt {
			w.flush()
		}
	}
}

// flush gives the file its steps before the checker, so that a step that fails is in the file.
func (w *Writer) flush() {
	if w.Err() == nil && len(w.buffer) > 0 {
		err := writeAll(w.out, w.buffer)
		if err != nil {
			err = fmt.Errorf("writing the proof: %w", err)
		} else {
			err = writeAll(w.checker, w.buffer)
		}
		if err != nil {
			w.err.Store(new(err))
		}
	}
	w.buffer = w.buffer[:0]
}

// writeAll writes to out, which may be nil.
func writeAll(out io.Writer, data []byte) error {
	if out == nil {
		return nil
	}
	n, err := out.Write(data)
	if err == nil && n < len(data) {
		return io.ErrShortWrite
	}
	return err
}

// Err returns the first write error. After one, nothing more is written.
func (w *Writer) Err() error {
	if w == nil || w.err.Load() == nil {
		return nil
	}
	return *w.err.Load()
}

// Bytes returns about how much memory the Writer and its checker hold.
func (w *Writer) Bytes() int64 {
	if w == nil {
		return 0
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.bytes.Load() + w.queued + w.CheckerBytes()
}

// Busy returns the processor time that merging and writing have taken.
func (w *Writer) Busy() time.Duration {
	if w == nil {
		return 0
	}
	return w.busy.Total()
}
