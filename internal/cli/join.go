package cli

// This file is the command "trigsat join", which makes this machine a member of another's cluster.

import (
	"context"
	"errors"
	"os"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/option"
)

const joinUsage = `Usage: trigsat join TICKET [flags]

Lends this machine to the run of "trigsat --cluster TICKET", and waits for that
file to appear. A TICKET of "-" is standard input.

Exit status: 0 when the run ends, 1 if the node cannot join or loses the leader.
`

func joinCommand(args []string) (exit int, err error) {
	s, err := parseJoin(args)
	if err != nil {
		return 0, err
	}
	return s.perform((*run).asMember)
}

func parseJoin(args []string) (*settings, error) {
	s, all := newSettings()
	f := option.NewSet()
	for _, name := range joinFlags {
		f.AddFlag(all.Lookup(name))
	}
	f.Lookup("nats").Usage = "reach the run at `URL`, and not at the ticket's address"
	f.Lookup("time").Usage = "leave the run after wall-clock time `T`: seconds, or like 90s or 2h"
	if err := parseFlags(f, args, "trigsat join", joinUsage, os.Stdout); err != nil {
		return nil, err
	}
	if f.NArg() != 1 || f.Arg(0) == "" {
		return nil, errors.New("trigsat join takes one file, the ticket that trigsat --cluster writes; only the leader needs the formula")
	}
	s.ticket, s.input = f.Arg(0), f.Arg(0) // As the input, the ticket is safe from being replaced.
	s.dropDefaultDevice(f)
	return s, s.completeNode()
}

// asMember works for a leader, and then prints the node's own figures. Only the leader prints the answer.
func (r *run) asMember(ctx context.Context) (exit int, _ error) {
	end, err := r.supervise(ctx, r.join)
	if errors.Is(end.reason, core.ErrMemory) {
		err = end.reason
	}
	if err != nil {
		r.statsFile.Abandon()
		return 0, err
	}
	return 0, r.printEnd(end, 0, func() { r.printReason(end) })
}
