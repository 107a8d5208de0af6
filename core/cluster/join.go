package cluster

// This file takes a node from a ticket to a session, and on to the next.

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// ticketGrace is how long a ticket that does not work is tried again. It may be half
	// copied, or about to be replaced by a leader that is just starting.
	ticketGrace = 2 * time.Second
	// launchedGrace is that time for a launched node, which waits no longer for a ticket to appear.
	launchedGrace = 2 * time.Minute
)

// The causes that end a session, and are no error of Join's.
var (
	errEnded   = errors.New("the run has ended")
	errGivenUp = errors.New("the leader has given this node up")
)

// errNoWelcome says that a server has passed a hello on, and no reply has come in time.
var errNoWelcome = errors.New("the leader is frozen or overloaded, or the ticket is stale")

// ErrLeaderLost is Join's error when the leader has been silent for too long.
var ErrLeaderLost = errors.New("the leader is lost")

// Join lends this machine to the run of a ticket, and waits for that file to appear.
// It returns nil when the run ends, and the cause of ctx when that does. The figures are
// those of the node's last solver.
//
// The leader decides on the seed and the proof, and has the only conflict limit. A node
// that the leader has given up joins again with a new solver. Join closes the solver's
// Backend, which serves only the first; later ones use OpenBackend.
func Join(ctx context.Context, ticketPath string, solver core.Options, opts Options) (core.Stats, error) {
	read := func() (*ticket, error) { return readTicket(ticketPath) }
	if info, err := os.Stat(ticketPath); err == nil && !info.Mode().IsRegular() {
		read = sync.OnceValues(read) // A pipe has its text only once.
	}
	return join(ctx, ticketPath, read, solver, opts)
}

// JoinWith is Join for a ticket that comes by other means than a file.
func JoinWith(ctx context.Context, text io.Reader, solver core.Options, opts Options) (core.Stats, error) {
	t, err := parseTicket(text)
	return join(ctx, "the ticket", func() (*ticket, error) { return t, err }, solver, opts)
}

// joiner is a node between sessions.
type joiner struct {
	name    string // of the ticket
	read    func() (*ticket, error)
	opts    Options
	solver  core.Options
	conn    *conn
	session wire.Session
}

func join(ctx context.Context, name string, read func() (*ticket, error), solver core.Options, opts Options) (stats core.Stats, err error) {
	j := &joiner{name: name, read: read, opts: opts, solver: solver}
	defer func() {
		if j.solver.Backend != nil {
			_ = j.solver.Backend.Close() // It has not been used.
		}
		j.conn.close(func() {})
	}()
	if err := j.prepare(); err != nil {
		return stats, err
	}
	welcome, err := j.enter(ctx)
	for err == nil {
		if stats, err = j.serve(ctx, welcome); errors.Is(err, errGivenUp) {
			j.opts.Notify(fmt.Sprintf("%v; joining again", err))
			welcome, err = j.enterAgain(ctx)
		}
	}
	if errors.Is(err, errEnded) {
		j.opts.Notify(err.Error())
		return stats, nil
	}
	return stats, err
}

// prepare checks the options before the leader is troubled.
func (j *joiner) prepare() error {
	if err := j.opts.complete(); err != nil {
		return err
	}
	s := &j.solver
	if s.Deterministic {
		return remote.ErrDeterministic
	}
	s.OneShot, s.Conflicts, s.Learn, s.Proof, s.TextProof, s.SRProof = true, 0, nil, nil, false, false
	trial := *s
	trial.Backend, trial.Warn = nil, nil
	solver, err := core.New(trial)
	if err != nil {
		return err
	}
	s.Workers, s.LeaveCore = solver.Stats().Workers, s.LeaveCore || s.Workers == 0
	j.newSession()
	return solver.Close()
}

func (j *joiner) newSession() { j.session = wire.Session(binary.LittleEndian.Uint64(randomBytes(8))) }

// enter waits for a ticket that works, and opens the first session.
func (j *joiner) enter(ctx context.Context) (*wire.Welcome, error) {
	grace := min(ticketGrace, j.opts.Timeout)
	if j.opts.Launched != 0 {
		grace = launchedGrace
	}
	var (
		since   = time.Now() // that the ticket has been there
		waiting bool
		wasRead bool
	)
	for {
		t, err := j.read()
		absent := errors.Is(err, fs.ErrNotExist) || errors.Is(err, errNoTicket) && isEmpty(j.name)
		switch {
		case errors.Is(err, fs.ErrNotExist) && wasRead && j.opts.Launched == 0:
			return nil, errEnded // Its leader has removed it.
		case absent && j.opts.Launched == 0:
			since = time.Now()
		case absent:
			err = fmt.Errorf("it has not appeared within %v; all nodes must see the leader's file", grace)
		case err == nil:
			wasRead = true
			var welcome *wire.Welcome
			if welcome, err = j.try(ctx, t); err == nil || errors.Is(err, errEnded) {
				return welcome, err
			}
		}
		if absent && !waiting {
			waiting = true
			j.opts.Notify("waiting for " + j.name + " to appear")
		}
		if !pause(ctx, 2*retryPause) {
			return nil, context.Cause(ctx)
		}
		if errors.Is(err, errNoWelcome) {
			grace = max(grace, 2*j.opts.Timeout) // as for a leader that falls silent later
		}
		if time.Since(since) > grace && (!absent || j.opts.Launched != 0) {
			return nil, fmt.Errorf("cannot join with %s: %w", j.name, withoutPath(err))
		}
	}
}

// isEmpty reports whether a file is as mktemp leaves it, or as a copy begins.
func isEmpty(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() == 0
}

func (j *joiner) try(ctx context.Context, t *ticket) (*wire.Welcome, error) {
	if urls := splitURLs(j.opts.NATS); len(urls) > 0 {
		t.Servers, t.redirected = urls, true
	}
	c, err := t.dial(ctx, j.opts.Connect)
	if err != nil {
		return nil, err
	}
	welcome, err := j.hello(ctx, c)
	if err == nil {
		j.conn = c
		return welcome, nil
	}
	switch where, _ := t.where(); {
	case errors.Is(err, nats.ErrNoResponders):
		err = cmp.Or(c.refusal(), fmt.Errorf("no leader of this run answers at %s: the ticket is stale", where))
	case errors.Is(err, context.DeadlineExceeded):
		err = cmp.Or(c.refusal(), fmt.Errorf("no leader of this run answers at %s: %w", where, errNoWelcome))
	}
	c.nats.Close()
	return nil, err
}

func (j *joiner) hello(ctx context.Context, c *conn) (*wire.Welcome, error) {
	hello := &wire.Hello{Session: j.session, Host: hostName(), Workers: j.solver.Workers, Counters: remote.CounterNames()}
	welcome := new(wire.Welcome)
	if err := c.ask(ctx, topicHello, hello, welcome); err != nil {
		return nil, err
	}
	if welcome.Ended {
		j.leave(ctx, c, errEnded, nil)
		return nil, errEnded
	}
	return welcome, nil
}

// leave makes one brief attempt at a session's last report. Silence would tell the same.
func (j *joiner) leave(ctx context.Context, c *conn, cause error, counters []uint64) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell/2)
	defer cancel()
	_ = c.ask(ctx, topicReport, &wire.Update{Session: j.session, Counters: counters, Leaving: "it has left: " + cause.Error()}, new(wire.Receipt))
}

func (j *joiner) enterAgain(ctx context.Context) (*wire.Welcome, error) {
	j.newSession()
	for wait := (patience{limit: 2 * j.opts.Timeout}); ; {
		started := time.Now()
		welcome, err := j.hello(ctx, j.conn)
		if err == nil || errors.Is(err, errEnded) {
			return welcome, err
		}
		if err := wait.failed(ctx, started); err != nil {
			return nil, err
		}
	}
}

// patience adds up the time of attempts that have failed in a row. An attempt counts for
// no more than its own timeout, so a node that was frozen does not blame the leader.
type patience struct{ spent, limit time.Duration }

// failed pauses before the next attempt, or returns why there is none.
func (p *patience) failed(ctx context.Context, started time.Time) error {
	if !pause(ctx, retryPause) {
		return context.Cause(ctx)
	}
	p.spent += min(time.Since(started), requestTimeout+retryPause)
	if p.spent > p.limit {
		return fmt.Errorf("%w: it has not answered for %v", ErrLeaderLost, p.limit)
	}
	return nil
}

// serve runs a session, and returns the cause of its end.
func (j *joiner) serve(ctx context.Context, welcome *wire.Welcome) (core.Stats, error) {
	m := newMember(ctx, j, welcome)
	opts := j.solver
	opts.Seed, opts.Cluster = welcome.Seed, m
	if welcome.Proof {
		opts.Proof = m.stream
	}
	solver, err := core.New(opts)
	if err != nil {
		m.stop(err)
		return core.Stats{}, err
	}
	j.solver.Backend = nil
	j.opts.Notify(fmt.Sprintf("joined as node %d", welcome.Node))
	err = m.run(solver)
	_ = solver.Close() // It fails only during another call.
	return solver.Stats(), err
}
