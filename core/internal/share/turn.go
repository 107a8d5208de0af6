package share

import (
	"sync"
	"sync/atomic"
)

// turn lets threads do a common job one at a time. During a phase none of them waits for it.
type turn struct {
	sync.Mutex
	packets atomic.Int64 // published since the last turn
}

// offer follows each packet, and then tries to take the turn.
func (t *turn) offer(packets int) bool {
	t.packets.Add(1)
	return t.take(packets)
}

// take takes the turn if so many packets have come, and nobody else has it. The caller
// then unlocks it.
func (t *turn) take(packets int) bool {
	if t.packets.Load() < int64(packets) || !t.TryLock() {
		return false
	}
	t.packets.Store(0)
	return true
}
