package gpu

// Several solvers of one process may have the same device open. Each is a tenant of
// the device, and plans on an equal share of the memory that the process can have.

import (
	"sync"
	"sync/atomic"
)

// ledger is what this process has on one device.
type ledger struct {
	tenants atomic.Int64
	bytes   atomic.Int64 // in all their buffers
}

// ledgers has a *ledger for each Driver.Identity.
var ledgers sync.Map

// tenant is one engine's entry in a ledger.
type tenant struct {
	ledger *ledger
	bytes  int64 // in its buffers
}

func newTenant(device Identity) tenant {
	entry, _ := ledgers.LoadOrStore(device, new(ledger))
	t := tenant{ledger: entry.(*ledger)}
	t.ledger.tenants.Add(1)
	return t
}

// hold notes the words of a buffer that was allocated, or with a minus sign freed.
func (t *tenant) hold(words int) {
	t.bytes += 4 * int64(words)
	t.ledger.bytes.Add(4 * int64(words))
}

func (t *tenant) leave() {
	t.ledger.bytes.Add(-t.bytes)
	t.ledger.tenants.Add(-1)
}

// count returns the number of the device's tenants, with this one.
func (t *tenant) count() int64 { return t.ledger.tenants.Load() }

// share returns the bytes that the tenant may hold, given those that are free.
func (t *tenant) share(free int64) int64 {
	return min(free+t.bytes, (free+t.ledger.bytes.Load())/t.count())
}
