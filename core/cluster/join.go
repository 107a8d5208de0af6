package cluster

// This file takes a node from a ticket to its first session: it waits for a ticket that works.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/member"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// ticketGrace is how long a ticket that does not work is tried again. The file may be half
	// copied, or about to be replaced by a leader that is just starting.
	ticketGrace = 2 * time.Second
	// launchedGrace is the grace for a launched node. It also bounds that node's wait for the file to appear.
	launchedGrace = 2 * time.Minute
	ticketPause   = 100 * time.Millisecond // between two attempts
)

// errNoWelcome says that a server has passed a hello on, and no reply has come in time.
var errNoWelcome = errors.New("the leader is frozen or overloaded, or the ticket is stale")

// ErrLeaderLost is Join's error when the leader has been silent for too long.
var ErrLeaderLost = member.ErrLeaderLost

// Join adds this machine to the run of a ticket, and waits for that file to appear.
// It returns nil when the run ends, and the cause of ctx when ctx ends. The figures are
// those of the node's last solver.
//
// The leader decides on the seed and the proof, and has the only conflict limit. A node
// that the leader has given up joins again with a new solver. Join closes the solver's
// Backend, which serves only the first solver; later solvers use OpenBackend.
func Join(ctx context.Context, ticketPath string, solver core.Options, opts Options) (core.Stats, error) {
	read := func() (*ticket.Ticket, error) { return ticket.Read(ticketPath) }
	if info, err := os.Stat(ticketPath); err == nil && !info.Mode().IsRegular() {
		read = sync.OnceValues(read) // A pipe can be read only once.
	}
	return (&joiner{name: ticketPath, read: read, opts: opts}).join(ctx, solver)
}

// JoinWith is Join for a ticket that comes by other means than a file.
func JoinWith(ctx context.Context, text io.Reader, solver core.Options, opts Options) (core.Stats, error) {
	t, err := ticket.Parse(text)
	return (&joiner{name: "the ticket", read: func() (*ticket.Ticket, error) { return t, err }, opts: opts}).join(ctx, solver)
}

// joiner connects a member to the run of a ticket.
type joiner struct {
	name   string // of the ticket
	read   func() (*ticket.Ticket, error)
	opts   Options
	member member.Member
}

func (j *joiner) join(ctx context.Context, solver core.Options) (stats core.Stats, err error) {
	j.member.Solver = solver
	defer func() { closeBackend(j.member.Solver) }()
	if err := j.prepare(); err != nil {
		return stats, err
	}
	welcome, err := j.awaitWelcome(ctx)
	if err == nil {
		defer j.member.Conn.Close()
		stats, err = j.member.Run(ctx, welcome)
	}
	if errors.Is(err, member.ErrEnded) {
		j.opts.Notify(err.Error())
		return stats, nil
	}
	return stats, err
}

// prepare checks the options before the node contacts the leader. A trial solver checks the
// solver's options, and tells the number of workers, which the hello must give.
func (j *joiner) prepare() error {
	if err := j.opts.complete(); err != nil {
		return err
	}
	j.member.Timeout, j.member.Notify = j.opts.Timeout, j.opts.Notify
	s := &j.member.Solver
	if s.Deterministic {
		return remote.ErrDeterministic
	}
	s.OneShot, s.Conflicts, s.Learn, s.Proof, s.Checker, s.TextProof, s.SRProof = true, 0, nil, nil, nil, false, false
	s.IDRUPProof, s.Verify = false, false
	trial := *s
	trial.Backend, trial.Warn = nil, nil
	solver, err := core.New(trial)
	if err != nil {
		return err
	}
	s.Workers, s.LeaveCore = solver.Stats().Workers, s.LeaveCore || s.Workers == 0
	return solver.Close()
}

// awaitWelcome waits for a ticket that works, and opens the first session.
func (j *joiner) awaitWelcome(ctx context.Context) (*wire.Welcome, error) {
	grace, launched := min(ticketGrace, j.opts.Timeout), j.opts.Launched != 0
	if launched {
		grace = launchedGrace
	}
	since, wasRead := time.Now(), false // The grace counts from since.
	notifyWaiting := sync.OnceFunc(func() { j.opts.Notify("waiting for " + j.name + " to appear") })
	for {
		t, err := j.read()
		absent := errors.Is(err, fs.ErrNotExist) || errors.Is(err, ticket.ErrNotTicket) && isEmpty(j.name)
		switch {
		case errors.Is(err, fs.ErrNotExist) && wasRead && !launched:
			return nil, member.ErrEnded // The leader has removed the ticket.
		case absent && !launched:
			notifyWaiting()
			since = time.Now()
		case absent:
			notifyWaiting()
			err = fmt.Errorf("it has not appeared within %v; all nodes must see the leader's file", grace)
		case err == nil:
			wasRead = true
			var welcome *wire.Welcome
			if welcome, err = j.try(ctx, t); err == nil || errors.Is(err, member.ErrEnded) {
				return welcome, err
			}
		}
		if !node.Sleep(ctx, ticketPause) {
			return nil, context.Cause(ctx)
		}
		if errors.Is(err, errNoWelcome) {
			grace = max(grace, 2*j.opts.Timeout) // A leader that falls silent during the run gets as long.
		}
		if time.Since(since) > grace && (!absent || launched) {
			return nil, fmt.Errorf("cannot join with %s: %w", j.name, ticket.WithoutPath(err))
		}
	}
}

// isEmpty reports whether a file is empty, as mktemp leaves it and as it is when a copy begins.
func isEmpty(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() == 0
}

// try connects and says hello once. It leaves the member's connection open only if there is a welcome.
func (j *joiner) try(ctx context.Context, t *ticket.Ticket) (*wire.Welcome, error) {
	if urls := j.opts.servers(); len(urls) > 0 {
		t.Servers, t.Redirected = urls, true
	}
	c, err := transport.Dial(ctx, t, j.opts.Connect)
	if err != nil {
		return nil, err
	}
	j.member.Conn = c
	welcome, err := j.member.Hello(ctx)
	switch _, where, _ := t.PublicServers(); {
	case err == nil:
		return welcome, nil
	case errors.Is(err, nats.ErrNoResponders):
		err = cmp.Or(c.Refusal(), fmt.Errorf("no leader of this run answers at %s: the ticket is stale", where))
	case errors.Is(err, context.DeadlineExceeded):
		err = cmp.Or(c.Refusal(), fmt.Errorf("no leader of this run answers at %s: %w", where, errNoWelcome))
	}
	c.Close()
	return nil, err
}
