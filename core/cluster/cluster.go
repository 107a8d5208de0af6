// Package cluster solves one formula on many machines, over NATS.
//
// One node, the leader, calls Lead. It has the formula, simplifies it, checks the model and writes
// the proof. The other nodes, the members, call Join with the ticket that the leader writes, and may
// come and go. Each node is a whole solver, with its own workers, pool and device.
// docs/cluster.md describes the protocol, and the internal packages that implement it.
package cluster

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
)

// DefaultTimeout is the default of Options.Timeout.
const DefaultTimeout = 10 * time.Second

// UnknownNumber is Options.Launched under a launcher that does not tell how many nodes it starts.
const UnknownNumber = -1

// Options configures a node's part in a run. The zero value gives the defaults.
type Options struct {
	// Listen is the HOST:PORT of the leader's embedded server, and port 0 is any. Empty
	// is 127.0.0.1:0, which no other machine can reach.
	Listen string
	// NATS names a server to use instead of the embedded one, or several with commas between.
	// For Join it replaces the ticket's addresses.
	NATS string
	// Connect has the credentials and certificates for a server that is not embedded.
	// They go only to the servers of NATS, or of the ticket that Join is given.
	// Handlers for the connection's loss and return are not called.
	Connect []nats.Option

	// MinNodes makes the leader's Solve wait for so many nodes, the leader included.
	MinNodes int
	// Launched is the number of nodes, the leader included, that a launcher such as
	// mpirun starts together, or UnknownNumber, or 0. The leader then keeps a short run
	// open for those nodes to see its end. Join then waits two minutes for a ticket that works.
	Launched int
	// Timeout is the silence after which the leader gives a node up. A node gives the
	// leader up after twice its own Timeout.
	Timeout time.Duration

	// Notify is told, in a sentence, when nodes come and go. No two calls overlap.
	Notify func(string)
}

// complete checks the options, and fills in the defaults.
func (o *Options) complete() error {
	switch {
	case o.Listen != "" && o.NATS != "":
		return errors.New("a run that uses a NATS server has no server of its own to listen")
	case o.MinNodes < 0 || o.Launched < UnknownNumber || o.Timeout < 0:
		return errors.New("a number of nodes or the timeout is negative")
	}
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	if o.Notify == nil {
		o.Notify = func(string) {}
	}
	return nil
}

// servers returns the URLs in the option NATS.
func (o *Options) servers() []string {
	return strings.FieldsFunc(o.NATS, func(r rune) bool { return r == ',' || r == ' ' })
}

// closeBackend closes a backend that no solver has taken over. It has done no work that an error could spoil.
func closeBackend(solver core.Options) {
	if solver.Backend != nil {
		_ = solver.Backend.Close()
	}
}
