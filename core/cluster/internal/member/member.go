// Package member is the side of a cluster's protocol for a node that joins. The member says hello,
// and then runs a solver on the leader's formulas for one session after another.
//
// This file opens and closes the sessions, and decides when the leader is lost.
package member

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/node"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	retryPause   = 50 * time.Millisecond  // before a failed request is sent again
	leaveTimeout = 250 * time.Millisecond // for a session's last update
)

// The causes that end a session. After errGivenUp the member opens another.
var (
	ErrEnded      = errors.New("the run has ended")
	ErrLeaderLost = errors.New("the leader is lost")
	errGivenUp    = errors.New("the leader has given this node up")
)

// Member is a node that joins a run.
type Member struct {
	// Solver has the options of each session's solver. Its Backend becomes nil once a solver owns it.
	Solver  core.Options
	Timeout time.Duration // The leader is lost after twice this time.
	Notify  func(string)
	Conn    *transport.Conn

	id wire.Session // 0 until a hello draws the next session's
}

// Hello makes one attempt to open a session, or returns ErrEnded. All attempts name the same
// session, so the leader admits the member once even if a welcome is lost.
func (m *Member) Hello(ctx context.Context) (*wire.Welcome, error) {
	if m.id == 0 {
		m.id = wire.Session(rand.Uint64())
	}
	hello := &wire.Hello{Session: m.id, Host: ticket.HostName(), Workers: m.Solver.Workers, Counters: remote.CounterNames()}
	welcome := new(wire.Welcome)
	if err := m.Conn.Ask(ctx, transport.Hello, hello, welcome); err != nil {
		return nil, err
	}
	if welcome.Ended {
		m.leave(ErrEnded, nil)
		return nil, ErrEnded
	}
	return welcome, nil
}

// Run serves the session of a welcome, and a new session whenever the leader gives the member up.
// It returns the last solver's figures, and the cause of the end, which is never nil.
func (m *Member) Run(ctx context.Context, welcome *wire.Welcome) (stats core.Stats, err error) {
	for {
		if stats, err = m.serve(ctx, welcome); !errors.Is(err, errGivenUp) {
			return stats, err
		}
		m.Notify(fmt.Sprintf("%v; joining again", err))
		if welcome, err = m.rejoin(ctx); err != nil {
			return stats, err
		}
	}
}

func (m *Member) rejoin(ctx context.Context) (*wire.Welcome, error) {
	m.id = 0
	for retry := (retrier{limit: 2 * m.Timeout}); ; {
		started := time.Now()
		welcome, err := m.Hello(ctx)
		if err == nil || errors.Is(err, ErrEnded) {
			return welcome, err
		}
		if err := retry.after(ctx, started); err != nil {
			return nil, err
		}
	}
}

// serve runs one session with a new solver, and returns the cause of the session's end.
func (m *Member) serve(ctx context.Context, welcome *wire.Welcome) (core.Stats, error) {
	s := newSession(ctx, m, welcome)
	defer s.stop(nil)
	opts := m.Solver
	opts.Seed, opts.Cluster = welcome.Seed, s
	if welcome.Hints {
		opts.Checker = s.stream
	} else if welcome.Proof {
		opts.Proof = s.stream
	}
	solver, err := core.New(opts)
	if err != nil {
		return core.Stats{}, err
	}
	m.Solver.Backend = nil
	m.Notify(fmt.Sprintf("joined as node %d", welcome.Node))
	err = s.run(solver)
	_ = solver.Close() // Close fails only during another call of the solver.
	return solver.Stats(), err
}

// leave makes one brief attempt at a session's last update. If that fails, the leader notices the silence.
func (m *Member) leave(cause error, counters []uint64) {
	ctx, cancel := context.WithTimeout(context.Background(), leaveTimeout)
	defer cancel()
	_ = m.Conn.Ask(ctx, transport.Update, &wire.Update{Session: m.id, Counters: counters, Leaving: "it has left: " + cause.Error()}, new(wire.Receipt))
}

// retrier adds up the time of the requests that have failed in a row. A request counts for no more
// than its own timeout, so a member that was itself frozen does not blame the leader.
type retrier struct{ spent, limit time.Duration }

// after pauses after a failed request, and returns an error if there is to be no further attempt.
func (r *retrier) after(ctx context.Context, started time.Time) error {
	if !node.Sleep(ctx, retryPause) {
		return context.Cause(ctx)
	}
	r.spent += min(time.Since(started), transport.RequestTimeout+retryPause)
	if r.spent > r.limit {
		return fmt.Errorf("%w: it has not answered for %v", ErrLeaderLost, r.limit)
	}
	return nil
}
