//go:build !nocluster

package cli

// This file leads and joins a run on many machines. It alone brings NATS into the command.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/device"
	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster"
	"github.com/trigsat/trigsat/internal/machine"
)

// leadership lets the run's end take the cluster down, wherever the work has got to.
type leadership struct {
	mu    sync.Mutex // guards ended and abort
	ended bool
	abort func() // ends a start that waits for a server

	starting sync.WaitGroup
	leader   *cluster.Leader // once it has started
}

func (r *run) clusterOptions(stop func(error)) cluster.Options {
	opts := cluster.Options{
		Listen: r.listen, NATS: r.nats, MinNodes: r.minNodes, Launched: r.ranks, Timeout: r.timeout,
		Notify: func(text string) {
			if err := r.publish(func() { r.out.comment("%s", text) }); err != nil {
				stop(failure{err})
			}
		},
	}
	if r.launched && r.ranks == 0 {
		opts.Launched = cluster.UnknownNumber
	}
	// Without --nats a rank's leader embeds its server, so a ticket that names another is stale.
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
func (r *run) lead(opts core.Options, stop func(error)) (*core.Solver, error) {
	l := &r.leadership
	if err := l.start(r.ticket, opts, r.clusterOptions(stop)); err != nil {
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

func (l *leadership) start(ticket string, solver core.Options, opts cluster.Options) (err error) {
	ctx, abort := context.WithCancel(context.Background())
	defer abort()
	l.mu.Lock()
	if l.ended {
		l.mu.Unlock()
		return errQuiet
	}
	l.abort = abort
	l.starting.Add(1)
	l.mu.Unlock()
	defer l.starting.Done()
	l.leader, err = cluster.Lead(ctx, ticket, solver, opts)
	return err
}

func (l *leadership) end(ctx context.Context) {
	l.mu.Lock()
	l.ended = true
	if l.abort != nil {
		l.abort()
	}
	l.mu.Unlock()
	l.starting.Wait()
	if l.leader != nil {
		if err := l.leader.Close(ctx); err != nil {
			warn(err)
		}
	}
}

// chooseLastingBackend is chooseBackend for a node, which has a new solver each time that it joins.
func (s *settings) chooseLastingBackend(opts *core.Options) error {
	if s.backend != "cpu" && s.backend != "auto" {
		opts.OpenBackend = func() (backend.TriggerBackend, error) { return device.OpenSelection(s.backend, s.device) }
	}
	return s.chooseBackend(opts)
}

// join is the work of a node that does not lead. Its answer has only a reason, if it was stopped.
func (r *run) join(ctx context.Context, stop func(error)) (answer, error) {
	opts := r.options(stop)
	if err := r.chooseLastingBackend(&opts); err != nil {
		return answer{}, err
	}
	addSpareThreads()
	if err := r.publish(func() {
		r.out.comment("trigsat %s, %s, memory limit %s", machine.Version(), count(r.workers, "worker"), machine.FormatBytes(r.memory))
	}); err != nil {
		return answer{}, err
	}
	r.solving.Store(true)
	var (
		stats core.Stats
		err   error
	)
	if r.ticket == "-" {
		stats, err = cluster.JoinWith(ctx, os.Stdin, opts, r.clusterOptions(stop))
	} else {
		stats, err = cluster.Join(ctx, r.ticket, opts, r.clusterOptions(stop))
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
