package stream

// This file reads and parses text ahead of a scanner. Threads take turns to read a chunk, which also
// runs any decompressor, and then parse their chunks side by side. A chunk is what one read returns,
// so the scanner sees the same bytes at the same calls with any number of threads.

import (
	"io"
	"sync"
	"sync/atomic"
)

// mostThreads parse faster than one thread reads. Each has two chunks.
const mostThreads = 8

// chunk is a piece of text with its runs, or else the error that ends the text.
type chunk[L ~int32] struct {
	runs[L]
	text   []byte
	err    error
	parsed chan struct{} // gets one value for each use
}

func newChunk[L ~int32]() *chunk[L] {
	return &chunk[L]{text: make([]byte, bufferSize+padding), parsed: make(chan struct{}, 1)}
}

func (c *chunk[L]) read(src io.Reader) {
	var n int
	n, c.err = io.ReadAtLeast(src, c.text[:bufferSize], 1)
	c.text = c.text[:n]
	clear(c.text[n : n+padding])
}

// Ahead offers a scanner the runs of the text that follows its present buffer.
type Ahead[L ~int32] struct {
	scan    *Scanner
	src     io.Reader
	threads int
	current *chunk[L] // the scanner has its text; nil before the first
	offered []Run[L]  // its runs that the scanner has not passed

	reading     sync.Mutex     // guards src, and keeps the chunks of full in order
	ended       atomic.Bool    // the text has ended, or Close has been called
	full, empty chan *chunk[L] // a nil in empty stands for a chunk that is still to be made
	stop        chan struct{}
}

// ReadAhead takes over a scanner's source. With more than one thread, other goroutines read the
// source from then on, until its end or Close.
func ReadAhead[L ~int32](s *Scanner, threads int) *Ahead[L] {
	a := &Ahead[L]{scan: s, src: s.src, threads: min(threads, mostThreads), stop: make(chan struct{})}
	s.src = a
	if a.threads > 1 {
		a.full, a.empty = make(chan *chunk[L], 2*a.threads), make(chan *chunk[L], 2*a.threads)
		for range cap(a.empty) {
			a.empty <- nil
		}
		go a.work(a.threads - 1)
	}
	return a
}

// work reads and parses chunks. After its first chunk it starts the other threads, so a short text starts few.
func (a *Ahead[L]) work(others int) {
	for c := a.readNext(); c != nil; c = a.readNext() {
		if others > 0 && c.err == nil {
			go a.work(others - 1)
			others = 0
		}
		c.parse(c.text)
		c.parsed <- struct{}{}
	}
}

// readNext puts the next chunk in line for the scanner. It returns nil once there is no more to read.
func (a *Ahead[L]) readNext() (c *chunk[L]) {
	select {
	case <-a.stop:
		return nil
	case c = <-a.empty:
	}
	a.reading.Lock()
	defer a.reading.Unlock()
	if a.ended.Load() {
		return nil
	}
	if c == nil {
		c = newChunk[L]()
	}
	c.read(a.src)
	if c.err != nil {
		a.ended.Store(true)
	}
	a.full <- c
	return c
}

// Read is for the scanner, whose buffer has room for a whole chunk, and which stops at an error.
func (a *Ahead[L]) Read(p []byte) (int, error) {
	if a.threads > 1 {
		if a.current != nil {
			a.empty <- a.current
		}
		a.current = <-a.full
		<-a.current.parsed
	} else {
		if a.current == nil {
			a.current = newChunk[L]()
		}
		a.current.read(a.src)
		a.current.parse(a.current.text)
	}
	a.offered = a.current.list
	return copy(p, a.current.text), a.current.err
}

// Run returns the run that starts where the scanner stands, or nil. The run is valid until the scanner reads on.
func (a *Ahead[L]) Run() *Run[L] {
	for ; len(a.offered) > 0 && a.offered[0].start <= a.position(); a.offered = a.offered[1:] {
		if a.offered[0].start == a.position() {
			return &a.offered[0]
		}
	}
	return nil
}

// position returns the scanner's place in the current chunk, with which its buffer ends.
func (a *Ahead[L]) position() int { return len(a.current.text) - (a.scan.end - a.scan.pos) }

// Take moves the scanner past the run that Run has just returned.
func (a *Ahead[L]) Take(r *Run[L]) {
	s := a.scan
	s.pos, s.Line = s.pos+r.end-r.start, s.Line+r.lines
	s.WordLine = s.Line
}

// Close ends the reading, and calls release once no thread uses the source. It does not wait
// for that, since a thread may be waiting for a pipe. The scanner must not read on.
func (a *Ahead[L]) Close(release func()) {
	a.ended.Store(true)
	close(a.stop)
	a.scan.src = &sticky{err: io.ErrClosedPipe} // frees the chunks
	finish := func() {
		defer a.reading.Unlock()
		release()
	}
	if a.reading.TryLock() {
		finish()
		return
	}
	go func() {
		a.reading.Lock()
		finish()
	}()
}
