package cli

// This file has the flags of a run on many machines. It needs no NATS, so
// that a build without that can say what it lacks.

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/cli/option"
)

const joinUsage = `Usage: trigsat join TICKET [flags]

Lends this machine to the run of "trigsat --cluster TICKET", and waits for that
file to appear. A TICKET of "-" is standard input.

Exit status: 0 when the run ends, 1 if the node cannot join or loses the leader.
`

const mostNodes = 1 << 20

// clusterSettings are the flags of a node.
type clusterSettings struct {
	ticket       string // empty on one machine
	listen, nats string
	minNodes     int
	timeout      time.Duration
	launch
}

func (c *clusterSettings) addClusterFlags(f *pflag.FlagSet) {
	f.Var(option.One(&c.ticket, option.Path), "cluster", "solve on every machine that joins with the file `TICKET`, which this run writes")
	f.Var(option.One(&c.listen, parseAddress), "listen", "where the cluster's embedded server listens, as `HOST:PORT` (default 127.0.0.1:0)")
	f.Var(option.One(&c.nats, parseAddress), "nats", "use the NATS server at `URL`, or several with commas between, for the cluster")
	f.Var(option.One(&c.minNodes, option.Whole(1, mostNodes)), "min-nodes", "wait for `N` nodes, the leader included, before the search starts (default 1)")
	f.Var(option.One(&c.timeout, option.Duration), "node-timeout", "give up a node that is silent for time `T`, and the leader after twice that (default 10s)")
}

// parseAddress leaves the rest to package cluster. An error here would repeat the value,
// which may have a password.
func parseAddress(text string) (string, error) {
	if text == "" {
		return "", errors.New("the address is empty")
	}
	return text, nil
}

// checkCluster checks the flags of solving that bear on a cluster.
func (s *settings) checkCluster() (err error) {
	switch {
	case s.ticket == "" && s.clusterSettings != (clusterSettings{}):
		return errors.New("--listen, --nats, --min-nodes and --node-timeout need --cluster TICKET")
	case s.ticket == "":
		return nil
	case s.ticket == "-":
		return errors.New("--cluster: the ticket has the run's secret, and is written only to a file")
	case s.listen != "" && s.nats != "":
		return errors.New("--listen is for the embedded server, and --nats uses another; give one")
	case s.deterministic:
		return errors.New("--deterministic does not go with --cluster, since nodes come and go; leave one out")
	case s.models > 1 || s.cubes:
		return errors.New("--models and --cubes do not go with --cluster, which answers one question; leave one out")
	}
	ticket, _ := filepath.Abs(s.ticket)
	for _, path := range []string{s.input, s.proofPath, s.resultPath, s.statsJSON, s.cpuProfile} {
		if other, _ := filepath.Abs(path); path != "" && other == ticket {
			return fmt.Errorf("--cluster: %s is named twice; the ticket needs a file of its own", s.ticket)
		}
	}
	if s.launch, err = launchOf(os.Getenv); err == nil && s.ranks > 0 && s.minNodes > s.ranks && s.rank == 0 {
		warn(fmt.Errorf("--min-nodes is %d, and the launcher has started %d; the others must use trigsat join", s.minNodes, s.ranks))
	}
	return err
}

// parseJoin takes those flags of solving that concern one node.
func parseJoin(args []string) (*settings, error) {
	s, all := newSettings()
	f := option.NewSet()
	for _, name := range []string{
		"threads", "backend", "device", "simd", "share", "time", "memory", "quiet", "verbose",
		"stats-json", "force", "knob", "cpuprofile", "nats", "node-timeout",
	} {
		f.AddFlag(all.Lookup(name))
	}
	f.Lookup("nats").Usage = "reach the run at `URL`, and not at the ticket's address"
	f.Lookup("time").Usage = "leave the run after wall-clock time `T`: seconds, or like 90s or 2h"
	if err := option.Parse(f, args, "trigsat join", joinUsage, os.Stdout); err != nil {
		return nil, err
	}
	if f.NArg() != 1 || f.Arg(0) == "" {
		return nil, errors.New("trigsat join takes one file, the ticket that trigsat --cluster writes; only the leader needs the formula")
	}
	s.ticket, s.input = f.Arg(0), f.Arg(0) // No output may replace it.
	return s, s.completeNode()
}
