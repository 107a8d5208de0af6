// Package node has what the leader and the members of a cluster both need: the inbox for the
// leader's broadcasts, the terms of sharing clauses, and ways for a goroutine to wait.
package node

import (
	"sync"

	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// MaxQueued is the number of literals in a queue of parcels beyond which parcels are dropped.
const MaxQueued = 1 << 21

// Inbox queues broadcasts until the node's gateway receives them. It also knows up to which
// broadcast the node no longer relies on the leader's copies of the clauses in the proof.
type Inbox struct {
	mu         sync.Mutex
	queue      []*wire.Broadcast
	literals   int         // in the queue
	last       wire.Serial // of the latest broadcast
	unabsorbed wire.Serial // of the first broadcast that is received and not yet absorbed, or 0
	received   uint64      // clauses
	dropped    uint64      // clauses, of those received
}

// Put queues a broadcast, unless a later one has overtaken it. A full queue drops its oldest.
func (in *Inbox) Put(b *wire.Broadcast) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if b.Serial <= in.last {
		return
	}
	in.last = b.Serial
	if b.Parcel.Len() == 0 {
		return
	}
	in.queue = append(in.queue, b)
	in.literals += b.Parcel.Literals()
	in.received += uint64(b.Parcel.Len())
	for in.literals > MaxQueued {
		in.dropped += uint64(in.pop().Parcel.Len())
	}
}

func (in *Inbox) pop() *wire.Broadcast {
	b := in.queue[0]
	in.queue[0] = nil
	in.queue = in.queue[1:]
	in.literals -= b.Parcel.Literals()
	return b
}

// Receive implements remote.Network. Parcels of later revisions wait for the node to switch.
func (in *Inbox) Receive(revision remote.Revision) (parcels []*remote.Parcel) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.queue) > 0 && in.queue[0].Parcel.Revision <= revision {
		b := in.pop()
		if b.Parcel.Revision < revision {
			in.dropped += uint64(b.Parcel.Len())
			continue
		}
		if len(parcels) == 0 {
			in.unabsorbed = b.Serial
		}
		parcels = append(parcels, b.Parcel)
	}
	return parcels
}

// Absorbed implements remote.Network.
func (in *Inbox) Absorbed() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.unabsorbed = 0
}

// Watermark returns the serial up to which all broadcasts are absorbed, dropped or missed.
func (in *Inbox) Watermark() wire.Serial {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case in.unabsorbed != 0:
		return in.unabsorbed - 1
	case len(in.queue) > 0:
		return in.queue[0].Serial - 1
	}
	return in.last
}

// Traffic returns the figures of the inbox and of the node's connection, which may be nil.
func (in *Inbox) Traffic(c *transport.Conn) (f remote.Figures) {
	if c != nil {
		f.BytesIn, f.BytesOut, f.Messages = c.BytesIn.Load(), c.BytesOut.Load(), c.Messages.Load()
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	f.RemoteClauses, f.Dropped = in.received, in.dropped
	return f
}
