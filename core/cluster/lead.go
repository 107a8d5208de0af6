package cluster

// This file starts and ends a run on the leader: it connects, writes the ticket and removes it again.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/leader"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

// launchedWait is how long Close waits for launched nodes that have yet to come.
const launchedWait = 10 * time.Second

// Leader is the node that has the formula.
type Leader struct {
	path     string // of the ticket
	ticket   *ticket.Ticket
	leader   *leader.Leader
	solver   *core.Solver
	launched int // as in Options
	started  time.Time
	closed   sync.Once
}

// Lead starts a run, and writes the ticket with which nodes join it. It replaces only an empty
// file, or a ticket whose run is not still going. The context bounds the start, and not the run.
//
// The solver is one-shot whatever its options say. It takes no assumptions, and cannot
// be deterministic. If Lead fails, it has closed the solver's Backend.
func Lead(ctx context.Context, ticketPath string, solver core.Options, opts Options) (*Leader, error) {
	l := &Leader{path: ticketPath, ticket: ticket.New(), launched: opts.Launched, started: time.Now()}
	err := opts.complete()
	if err == nil {
		l.leader = leader.New(leader.Options{Seed: solver.Seed, MinNodes: opts.MinNodes, Timeout: opts.Timeout, Notify: opts.Notify})
		solver.OneShot, solver.Cluster = true, l.leader
		l.solver, err = core.New(solver)
	}
	if err != nil {
		closeBackend(solver)
		return nil, err
	}
	if err := l.start(ctx, opts); err != nil {
		l.leader.Disconnect()
		_ = l.solver.Close() // The first error is the one to return.
		return nil, err
	}
	return l, nil
}

func (l *Leader) start(ctx context.Context, opts Options) error {
	if err := cmp.Or(checkReplaceable(ctx, l.path, opts), context.Cause(ctx)); err != nil {
		return fmt.Errorf("will not write the ticket to %s: %w", l.path, err)
	}
	c, err := l.connect(ctx, opts)
	if err != nil {
		return err
	}
	if err := l.leader.Start(c); err != nil {
		return err
	}
	if err := l.ticket.Write(l.path); err != nil {
		return fmt.Errorf("cannot write the ticket to %s: %w", l.path, err)
	}
	return nil
}

// connect starts the embedded server or dials the user's, and enters the addresses in the ticket.
func (l *Leader) connect(ctx context.Context, opts Options) (*transport.Conn, error) {
	if opts.NATS == "" {
		return transport.Listen(opts.Listen, l.ticket)
	}
	if l.ticket.Servers = opts.servers(); len(l.ticket.Servers) == 0 {
		return nil, errors.New("the list of NATS servers is empty")
	}
	return transport.Dial(ctx, l.ticket, opts.Connect)
}

// checkReplaceable returns why a new ticket must not replace what is at a path, or nil.
func checkReplaceable(ctx context.Context, path string, opts Options) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return ticket.WithoutPath(err)
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Size() == 0: // mktemp leaves such a file.
		return nil
	}
	old, err := ticket.Read(path)
	if errors.Is(err, ticket.ErrNotTicket) || errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("a file is there, and %w", ticket.WithoutPath(err))
	}
	if err != nil {
		return nil // A ticket that is damaged, or of another version, may be replaced.
	}
	// The user's credentials go only to the user's servers, which may lead to the old run too. Anybody
	// may have the old ticket's addresses by now, so those get none, not even the ones in their own URLs.
	public, _, _ := old.PublicServers()
	if old.Certificate == nil && stillGoing(ctx, *old, opts.servers(), opts.Connect) || stillGoing(ctx, *old, public, nil) {
		return errors.New("it is the ticket of a run that is still going")
	}
	return nil
}

// stillGoing reports whether the leader of an earlier ticket answers at some servers.
func stillGoing(ctx context.Context, old ticket.Ticket, servers []string, options []nats.Option) bool {
	if len(servers) == 0 || ctx.Err() != nil { // With no servers the NATS client would take its default address.
		return false
	}
	old.Servers = servers
	c, err := transport.Dial(ctx, &old, options)
	if err != nil {
		return false
	}
	defer c.Close()
	var welcome wire.Welcome
	return c.Ask(ctx, transport.Hello, new(wire.Hello), &welcome) == nil && !welcome.Ended
}

// Solver returns the solver, to which the caller adds the formula. Its Solve runs on all
// nodes, and the other nodes leave when that call ends. The caller closes the solver.
func (l *Leader) Solver() *core.Solver { return l.solver }

// Address returns where nodes connect, without any credentials. It also reports whether
// that is the embedded server on loopback, which other machines cannot reach.
func (l *Leader) Address() (address string, loopback bool) {
	_, address, _ = l.ticket.PublicServers() // Connecting has checked the addresses.
	return address, l.ticket.OnLoopback()
}

// Close ends the run on all nodes, removes the ticket and stops the embedded server. It waits
// a few seconds at most for nodes to leave, and while ctx lasts for launched nodes to come. It
// may overlap Solve, which then goes on alone.
func (l *Leader) Close(ctx context.Context) (err error) {
	l.closed.Do(func() {
		l.leader.End(ctx)
		// The run stays open for launched nodes that have yet to see its end. If their number is
		// unknown, one may come at any time until the run is launchedWait old.
		if l.launched == UnknownNumber {
			node.Sleep(ctx, launchedWait-time.Since(l.started))
		} else {
			l.leader.AwaitDepartures(ctx, launchedWait, l.launched-1)
		}
		if err = l.ticket.Remove(l.path); err != nil {
			err = fmt.Errorf("cannot remove the ticket: %w", err)
		}
		l.leader.AwaitConfirmations()
		l.leader.Disconnect()
	})
	return err
}
