package cluster

// Every node, the leader too, takes the broadcasts through an inbox. It also knows up
// to which broadcast the node no longer relies on the leader's copies in the proof.

import (
	"sync"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// mostWaiting is the literals in a queue of parcels beyond which some are dropped.
const mostWaiting = 1 << 21

type inbox struct {
	mu       sync.Mutex
	queue    []*wire.Broadcast
	literals int         // in the queue
	last     wire.Serial // that has come
	inHand   wire.Serial // the first that has been taken and not yet absorbed, or 0
	received uint64      // clauses
	dropped  uint64      // of those
}

// put ignores a broadcast that a later one has overtaken.
func (in *inbox) put(b *wire.Broadcast) {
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
	for in.literals > mostWaiting {
		in.dropped += uint64(in.pop().Parcel.Len())
	}
}

func (in *inbox) pop() *wire.Broadcast {
	b := in.queue[0]
	in.queue[0] = nil
	in.queue = in.queue[1:]
	in.literals -= b.Parcel.Literals()
	return b
}

// Receive implements remote.Network. Parcels of later revisions wait for the node to switch.
func (in *inbox) Receive(revision remote.Revision) (parcels []*remote.Parcel) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for len(in.queue) > 0 && in.queue[0].Parcel.Revision <= revision {
		b := in.pop()
		if b.Parcel.Revision < revision {
			in.dropped += uint64(b.Parcel.Len())
			continue
		}
		if len(parcels) == 0 {
			in.inHand = b.Serial
		}
		parcels = append(parcels, b.Parcel)
	}
	return parcels
}

// Absorbed implements remote.Network.
func (in *inbox) Absorbed() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.inHand = 0
}

// absorbed returns the broadcast up to which all are absorbed, dropped or missed.
func (in *inbox) absorbed() wire.Serial {
	in.mu.Lock()
	defer in.mu.Unlock()
	switch {
	case in.inHand != 0:
		return in.inHand - 1
	case len(in.queue) > 0:
		return in.queue[0].Serial - 1
	}
	return in.last
}

func (in *inbox) counts() (received, dropped uint64) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.received, in.dropped
}
