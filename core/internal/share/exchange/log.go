package exchange

// This file has a log and its packets. One author appends to a log, and any thread reads it
// with no lock. A reader that falls too far behind misses packets, and holds nobody up.

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/trigsat/trigsat/core/internal/flat"
	"github.com/trigsat/trigsat/core/internal/proof"
)

// A log keeps from leastPackets to mostPackets packets, as its room allows. The lower bound is more than a
// reader can be behind in deterministic mode.
const leastPackets, mostPackets = 8, 64

// Packet is what an author has to tell about one period. It does not change while anyone holds it.
type Packet struct {
	Author   int
	Ticks    uint64   // that the author worked in the period
	Clauses  Batch    // best first
	Feedback Feedback // nil unless the author is a worker that uses the pool

	// holders counts the readers, and the log itself. At 0 the author may use the packet again.
	holders atomic.Int32
	number  uint64 // in its log
	before  count  // of the log's earlier packets
	direct  int    // how many of the first clauses are for direct sharing
	names   proof.Names
	ranks   []uint8 // of the clauses
}

// count is a number of clauses, and of those that are for direct sharing.
type count struct{ all, direct uint64 }

// through returns the count of a log's packets up to and including this one.
func (k *Packet) through() count {
	return count{k.before.all + uint64(k.Clauses.Len()), k.before.direct + uint64(k.direct)}
}

// Feedback is what a worker tells the pool beside its clauses. The exchange only carries it.
type Feedback interface{ Bytes() int64 }

// hold keeps a packet, and its clauses' copies in the proof, until release. It fails if
// the author has taken the packet back.
func (k *Packet) hold() bool {
	for n := k.holders.Load(); n > 0; n = k.holders.Load() {
		if k.holders.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

func (k *Packet) release() { k.holders.Add(-1) }

func (k *Packet) bytes() int64 {
	bytes := k.Clauses.bytes() + flat.Bytes(k.ranks)
	if k.Feedback != nil {
		bytes += k.Feedback.Bytes()
	}
	return bytes
}

// log is one author's latest packets.
type log struct {
	head atomic.Uint64 // the number of the next packet
	// directHead is one above the number of the last packet with a clause for direct sharing. A worker
	// that has read so far need not hold the later packets, which would write to the author's memory.
	directHead atomic.Uint64
	ring       [mostPackets]atomic.Pointer[Packet]

	// Only the author uses the rest.
	tail    uint64    // the number of the oldest packet in the ring
	leaving []*Packet // out of the ring, and perhaps still held
	clauses count     // in all packets so far
	bytes   int64     // of the packets in the ring
}

// hold returns a packet for the caller to release, or nil if the packet has left the log.
func (l *log) hold(number uint64) *Packet {
	k := l.ring[number%mostPackets].Load()
	if k == nil || !k.hold() {
		return nil
	}
	if k.number != number {
		k.release()
		return nil
	}
	return k
}

// blank returns an empty packet, after making room for it within so many bytes. It
// deletes from the proof the clauses of old packets that nobody holds any more.
func (l *log) blank(room int64, steps *proof.Log) *Packet {
	for head := l.head.Load(); head-l.tail >= mostPackets || head-l.tail >= leastPackets && l.bytes > room; l.tail++ {
		old := l.ring[l.tail%mostPackets].Swap(nil)
		old.release()
		l.leaving, l.bytes = append(l.leaving, old), l.bytes-old.bytes()
	}
	var free *Packet
	l.leaving = slices.DeleteFunc(l.leaving, func(old *Packet) bool {
		if old.holders.Load() > 0 {
			return false
		}
		prover := proof.Prover{Log: steps, Names: old.names}
		for i := range old.Clauses.Len() {
			prover.Delete(old.Clauses.Clause(i))
		}
		free = old
		return true
	})
	if free == nil {
		return new(Packet)
	}
	free.Clauses.Clear()
	return free
}

// Author writes one log: a worker's, or the gateway's.
type Author struct {
	Index  int
	Outbox Batch // the clauses of the next packet

	logs   *Logs
	log    *log
	order  []flat.Keyed
	sorter flat.Sorter
}

// NewAuthor returns the author of the log with this index. Call it between stages.
func (l *Logs) NewAuthor(index int) Author {
	for len(l.logs) <= index {
		l.logs = append(l.logs, new(log))
	}
	return Author{Index: index, logs: l, log: l.logs[index]}
}

// Pack moves the outbox into a packet, best clause first.
func (a *Author) Pack(prover proof.Prover) *Packet {
	k, box := a.log.blank(a.logs.room, prover.Log), &a.Outbox
	a.order = a.order[:0]
	for i, n := range box.Notes {
		size := len(box.Clause(i))
		a.order = append(a.order, flat.Key(uint32(a.logs.rank(size, n))<<8|uint32(min(size, math.MaxUint8)), uint32(i)))
	}
	a.sorter.Sort(a.order)
	k.Author, k.names, k.ranks = a.Index, prover.Names, k.ranks[:0]
	for _, x := range a.order {
		k.Clauses.Add(box.Clause(int(x.Payload())), box.Notes[x.Payload()])
		k.ranks = append(k.ranks, uint8(x.Key()>>8))
	}
	k.direct, _ = slices.BinarySearch(k.ranks, rankNever)
	box.Clear()
	return k
}

// Append shows the readers a packet from Pack, and returns the log's new head. Pre: the clauses'
// copies have been submitted to the proof, or will be before any reader is told of the packet.
func (a *Author) Append(k *Packet) uint64 {
	l := a.log
	head := l.head.Load()
	k.number, k.before = head, l.clauses
	l.clauses, l.bytes = k.through(), l.bytes+k.bytes()
	k.holders.Store(1)
	l.ring[head%mostPackets].Store(k)
	if k.direct > 0 {
		l.directHead.Store(head + 1)
	}
	l.head.Store(head + 1)
	return head + 1
}
