package cluster

// This file starts and ends a run, on the leader.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

const (
	// farewell is how long the leader waits for the nodes' last figures, and shortFarewell
	// how long when it has been told to stop.
	farewell, shortFarewell = 500 * time.Millisecond, 40 * time.Millisecond
	// lingering is how long Close waits for launched nodes that have yet to come, and parting
	// how long for nodes to confirm the end. One that misses it would report a lost leader.
	lingering, parting = 10 * time.Second, 3 * time.Second
)

// Leader is the node that has the formula.
type Leader struct {
	path   string
	ticket *ticket
	server *server.Server // nil unless it is embedded
	leader *leader
	solver *core.Solver
	closed sync.Once

	started time.Time
}

// Lead starts a run, and writes the ticket with which nodes join it. It replaces no file
// but an empty one, or a ticket that leads to no run that is still going. The context
// bounds the start, and not the run.
//
// The solver is one-shot whatever its options say. It takes no assumptions, and cannot
// be deterministic. If Lead fails, it has closed the solver's Backend.
func Lead(ctx context.Context, ticketPath string, solver core.Options, opts Options) (_ *Leader, err error) {
	l := &Leader{path: ticketPath, ticket: newTicket(), started: time.Now()}
	defer func() {
		if err != nil {
			l.abandon(solver)
		}
	}()
	if err := opts.complete(); err != nil {
		return nil, err
	}
	l.leader = newLeader(opts, solver.Seed)
	solver.OneShot, solver.Cluster = true, l.leader
	if l.solver, err = core.New(solver); err != nil {
		return nil, err
	}
	if err := cmp.Or(vacant(ctx, ticketPath, opts), context.Cause(ctx)); err != nil {
		return nil, fmt.Errorf("will not write the ticket to %s: %w", ticketPath, err)
	}
	c, err := l.connect(ctx, opts)
	if err != nil {
		return nil, err
	}
	if err := l.leader.start(c); err != nil {
		return nil, err
	}
	if err := l.ticket.write(ticketPath); err != nil {
		return nil, fmt.Errorf("cannot write the ticket to %s: %w", ticketPath, err)
	}
	return l, nil
}

// vacant returns why a ticket must not take the place of what is at a path.
func vacant(ctx context.Context, path string, opts Options) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return withoutPath(err)
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case info.Size() == 0: // as mktemp leaves it
		return nil
	}
	old, err := readTicket(path)
	if errors.Is(err, errNoTicket) || errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("a file is there, and %w", withoutPath(err))
	}
	if err == nil && old.stillGoing(ctx, opts) {
		return errors.New("it is the ticket of a run that is still going")
	}
	return nil
}

// stillGoing reports whether the leader of an earlier ticket answers. Anybody may have that
// ticket's addresses by now, so they get no credentials, not even those in their own URLs.
// The user's credentials go to the user's servers, which may lead to that run too.
func (t *ticket) stillGoing(ctx context.Context, opts Options) bool {
	answersAt := func(servers []string, options []nats.Option) bool {
		if len(servers) == 0 { // The client would take its default address.
			return false
		}
		there := *t
		there.Servers = servers
		c, err := there.dial(ctx, options)
		if err != nil {
			return false
		}
		defer c.nats.Close()
		var welcome wire.Welcome
		return c.ask(ctx, topicHello, new(wire.Hello), &welcome) == nil && !welcome.Ended
	}
	return t.Certificate == nil && answersAt(splitURLs(opts.NATS), opts.Connect) ||
		ctx.Err() == nil && answersAt(t.withoutCredentials(), nil)
}

func (l *Leader) connect(ctx context.Context, opts Options) (_ *conn, err error) {
	t := l.ticket
	if opts.NATS != "" {
		if t.Servers = splitURLs(opts.NATS); len(t.Servers) == 0 {
			return nil, errors.New("the list of NATS servers is empty")
		}
		return t.dial(ctx, opts.Connect)
	}
	if l.server, err = startServer(opts.Listen, t); err != nil {
		return nil, err
	}
	// Within the process there is nobody to hide from.
	within := *t
	within.Servers = []string{nats.DefaultURL}
	return connect(&within, []nats.Option{nats.InProcessServer(l.server), nats.Token(t.token())})
}

func (l *Leader) abandon(solver core.Options) {
	if l.solver == nil {
		if solver.Backend != nil {
			_ = solver.Backend.Close() // The first error is the one to tell.
		}
		return
	}
	l.disconnect()
	_ = l.solver.Close()
}

// Solver returns the solver, to which the caller adds the formula. Its Solve runs on all
// nodes, and their part ends with it. The caller closes it.
func (l *Leader) Solver() *core.Solver { return l.solver }

// Address returns where nodes connect, without any credentials. It also reports whether
// that is the embedded server on loopback, which other machines cannot reach.
func (l *Leader) Address() (address string, loopback bool) {
	address, _ = l.ticket.where() // It has served to connect.
	return address, l.server != nil && l.ticket.onLoopback()
}

// Close ends the run on all nodes, removes the ticket and stops the embedded server. It waits
// a few seconds at most for nodes to leave, and while ctx lasts for launched ones to come. It
// may overlap Solve, which then goes on alone.
func (l *Leader) Close(ctx context.Context) (err error) {
	l.closed.Do(func() {
		l.leader.end(ctx)
		l.awaitLaunched(ctx)
		if err = l.ticket.remove(l.path); err != nil {
			err = fmt.Errorf("cannot remove the ticket: %w", err)
		}
		l.leader.await(context.WithoutCancel(ctx), parting, l.leader.onlySilent)
		l.disconnect()
	})
	return err
}

// awaitLaunched keeps the run open for launched nodes that have yet to see its end. Where
// their number is unknown, any of them may come until the run has reached a certain age.
func (l *Leader) awaitLaunched(ctx context.Context) {
	launched := l.leader.opts.Launched
	if launched == UnknownNumber {
		pause(ctx, lingering-time.Since(l.started))
		return
	}
	l.leader.await(ctx, lingering, func() bool { return l.leader.gone+1 >= launched })
}

// disconnect does not wait long for a server that waits for a frozen node.
func (l *Leader) disconnect() {
	l.leader.cancel()
	l.leader.conn.close(func() {
		if l.server != nil {
			l.server.Shutdown()
		}
	})
}
