//go:build !nocluster

package cli

// This file leads and joins a run on many machines. No other file of the command imports NATS.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster"
)

// leadership holds the cluster that a run leads, so that the run's end can take the cluster
// down even while the work is still going on.
type leadership struct {
	mu     sync.Mutex      // is held while the cluster starts
	leader *cluster.Leader // nil until it has started
}

func (r *run) clusterOptions() cluster.Options {
	opts := cluster.Options{
		Listen: r.listen, NATS: r.nats, MinNodes: r.minNodes, Launched: r.ranks, Timeout: r.timeout,
		Notify: func(text string) { r.stopIfFailed(r.comment("%s", text)) },
	}
	if r.launched && r.ranks == 0 {
		opts.Launched = cluster.UnknownNumber
	}
	// Under a launcher and without --nats, the leader embeds its server. A ticket that names
	// another server is then stale, and that server must not get the credentials.
	if r.nats != "" || !r.launched {
		opts.Connect = credentials(os.Getenv)
	}
	return opts
}

// credentials come from the variables that NATS's own command reads, since anyone on a
// machine can see a command line.
func credentials(getenv func(string) string) (options []nats.Option) {
	add := func(name string, option func(value string) nats.Option) {
		if value := getenv(name); value != "" {
			options = append(options, func(o *nats.Options) error {
				if err := option(value)(o); err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				return nil
			})
		}
	}
	add("NATS_USER", func(user string) nats.Option { return nats.UserInfo(user, getenv("NATS_PASSWORD")) })
	add("NATS_TOKEN", nats.Token)
	add("NATS_CREDS", func(file string) nats.Option { return nats.UserCredentials(file) })
	add("NATS_CA", func(file string) nats.Option { return nats.RootCAs(file) })
	add("NATS_CERT", func(file string) nats.Option { return nats.ClientCert(file, cmp.Or(getenv("NATS_KEY"), file)) })
	add("NATS_NKEY", func(file string) nats.Option {
		option, err := nats.NkeyOptionFromSeed(file)
		if err != nil {
			return func(*nats.Options) error { return err }
		}
		return option
	})
	return options
}

// lead starts the cluster, and returns its solver.
func (r *run) lead(ctx context.Context, opts core.Options) (_ *core.Solver, err error) {
	l := &r.leadership
	l.mu.Lock()
	if err = ctx.Err(); err == nil {
		l.leader, err = cluster.Lead(ctx, r.ticket, opts, r.clusterOptions())
	}
	l.mu.Unlock()
	if err != nil {
		return nil, err
	}
	address, loopback := l.leader.Address()
	return l.leader.Solver(), r.publish(func() {
		r.out.comment("leading a cluster at %s; add a node with: trigsat join %s", address, r.ticket)
		if loopback {
			r.out.comment("only this machine can reach that address; for others, add --listen 0.0.0.0:0")
		}
	})
}

// end takes the cluster down. Pre: the work has returned or ctx has ended, so a start that is
// under way gives up, and none follows.
func (l *leadership) end(ctx context.Context) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.leader != nil {
		if err := l.leader.Close(ctx); err != nil {
			warn(err)
		}
	}
}

// chooseMemberBackend is chooseBackend for a member, which makes a new solver each time that it joins.
func (s *settings) chooseMemberBackend(opts *core.Options) error {
	if s.namesDeviceBackend() {
		opts.OpenBackend = s.openBackend
	}
	return s.chooseBackend(opts)
}

// join is the work of a member. The answer is empty, but for the reason if the run was stopped.
func (r *run) join(ctx context.Context) (answer, error) {
	opts := r.options()
	if err := r.chooseMemberBackend(&opts); err != nil {
		return answer{}, err
	}
	addSpareThreads()
	if err := r.comment("%s", r.banner()); err != nil {
		return answer{}, err
	}
	r.solving.Store(true)
	var (
		stats core.Stats
		err   error
	)
	if r.ticket == "-" {
		stats, err = cluster.JoinWith(ctx, os.Stdin, opts, r.clusterOptions())
	} else {
		stats, err = cluster.Join(ctx, r.ticket, opts, r.clusterOptions())
	}
	if stats.Workers > 0 {
		err = cmp.Or(err, r.publish(func() { r.stats = stats }))
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return stopped(ctx)
	case errors.Is(err, core.ErrMemory):
		return answer{}, r.memoryReason(err)
	}
	return answer{}, err
}
