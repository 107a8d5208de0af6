package exchange

// This file decides which worker runs a subscriber, and when.

import (
	"sync"
	"sync/atomic"
)

// Turn lets threads run a subscriber one at a time. During a stage no thread waits for the
// lock: a thread that finds it taken goes back to its own work.
type Turn struct {
	sync.Mutex
	packets atomic.Int64 // published since the last turn
}

// CountPacket notes that a worker has published a packet.
func (t *Turn) CountPacket() { t.packets.Add(1) }

// TakeAfter locks the turn and reports true, if so many packets have been published since
// the last turn and no other thread holds it. The caller then unlocks it.
func (t *Turn) TakeAfter(packets int) bool {
	if t.packets.Load() < int64(packets) || !t.TryLock() {
		return false
	}
	t.packets.Store(0)
	return true
}
