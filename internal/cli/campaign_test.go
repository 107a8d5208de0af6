//go:build unix && !nocluster

package cli

// This file has the runs in which nodes and servers fail at random.

import (
	"flag"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/trigsat/trigsat/internal/gen"
)

var (
	faultRuns   = flag.Int("fault-runs", 1, "seeded runs in which nodes are killed, stopped, cut off and added")
	faultSeed   = flag.Uint64("fault-seed", 0, "the first of their seeds")
	dratTrim    = flag.String("drat-trim", "", "path of drat-trim, to check their DRAT proofs with as well")
	natsServers = flag.Bool("nats-servers", false, "build nats-server, and run on a cluster of three")
)

// faultCase returns a formula of about a second, its answer, and the flags and proof to go with it.
func faultCase(seed uint64) (formula gen.Recipe, exit int, args string) {
	symmetric := func(b *gen.Builder) {
		gen.Pigeonhole(6, 6)(b)
		gen.Miter(6, 6, false)(b)
	}
	switch seed % 6 {
	case 1:
		return gen.Shuffled(seed, gen.Factor(18, 262139*200003)), 10, "proof"
	case 2:
		return gen.Shuffled(seed, gen.Factor(16, 2147483647)), 20, "proof"
	case 3: // Symmetry fixing adds its clauses late.
		return gen.Shuffled(seed, symmetric), 20, "--knob symmetry-ticks=0 --knob symmetry-effort=1 --knob fraig=0"
	case 4:
		return gen.Shuffled(seed, symmetric), 20, "--proof-format sr --knob solo-ticks=0 proof"
	}
	return gen.Shuffled(seed, gen.Miter(6, 6+int(seed%6/5), false)), 20, "proof"
}

func TestFaultsCostOnlyWork(t *testing.T) {
	t.Parallel()
	var nodes, lost int
	for seed := *faultSeed; seed < *faultSeed+uint64(*faultRuns); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			f := desk{t, t.TempDir()}.runWithFaults(seed)
			t.Logf("%s: %d nodes, %d lost, %d remote clauses, %d simplifications", f.Status, f.Nodes, f.NodesLost, f.RemoteClauses, f.Simplifications)
			nodes, lost = nodes+f.Nodes, lost+f.NodesLost
		})
	}
	if t.Logf("%d of %d nodes were lost", lost, nodes); *faultRuns >= 10 && lost == 0 {
		t.Error("the runs have ended before any fault was noticed")
	}
}

func (d desk) runWithFaults(seed uint64) figures {
	const (
		mostFaults, mostNodes = 60, 6
		// Clauses leave the proof soon, and there are many revisions.
		knobs = " --knob reduce-interval=100 --knob pool-min=500 --knob pool-max=1000 "
	)
	rng := gen.Rand(seed)
	formula, exit, args := faultCase(seed)
	d.write("a.cnf", text(formula))
	leader := d.node(lead+"--min-nodes 3 --node-timeout 200ms --knob simplify-interval=500 --stats-json stats"+knobs+"a.cnf "+args).says(1, "leading")
	ticket := d.read("ticket")
	var (
		nodes []*node
		links []*link
	)
	add := func() {
		n, l := d.linkedNode(ticket, "--node-timeout 700ms"+knobs)
		nodes, links = append(nodes, n), append(links, l)
	}
	add()
	add()
	leader.says(2, "joins, which")
	for range mostFaults {
		if leader.endsWithin(time.Duration(rng.IntN(150)) * time.Millisecond) {
			break
		}
		switch i, fault := rng.IntN(len(nodes)), rng.IntN(10); {
		case fault < 2 && len(nodes) < mostNodes:
			add()
		case fault == 2:
			nodes[i].send(syscall.SIGKILL)
		case fault == 3:
			nodes[i].send(syscall.SIGSTOP)
		case fault == 4, fault == 5:
			links[i].state.Store(linkSlow + rng.Int32N(3))
		default:
			nodes[i].send(syscall.SIGCONT)
			links[i].state.Store(linkOpen)
		}
	}
	if leader.exits(exit); strings.Contains(leader.output(), "trigsat: going on without node") {
		d.Errorf("a node is expelled:\n%s", leader.output())
	}
	for _, n := range nodes {
		n.send(syscall.SIGCONT)
	}
	for _, n := range nodes {
		// Each must end by itself, and long before the test would kill it.
		if !n.endsWithin(nodeLimit / 2) {
			d.Fatalf("a node is left:\n%s", n.output())
		}
		if n.ProcessState.ExitCode() > 0 && !strings.Contains(n.output(), "the leader is lost") {
			n.exits(1, "cannot join")
		}
	}
	d.wantNoTicket()
	d.checkAnswer(leader, exit, args)
	return d.figures("stats")
}

func (d desk) checkAnswer(leader *node, exit int, args string) {
	switch {
	case exit == 10:
		d.run("check a.cnf --model "+leader.name, 0)
	case strings.Contains(args, "--proof-format sr"):
		d.run("check a.cnf --proof-format sr --proof proof", 0)
	case strings.HasSuffix(args, "proof"):
		d.run("check a.cnf --proof proof", 0)
		if *dratTrim == "" {
			return
		}
		if out, _ := exec.CommandContext(d.Context(), *dratTrim, d.path("a.cnf"), d.path("proof"), "-i").CombinedOutput(); !strings.Contains(string(out), "s VERIFIED") {
			d.Errorf("drat-trim says:\n%s", out)
		}
	}
}

// portsTried counts the ports that freeAddress has looked at.
var portsTried atomic.Int64

// freeAddress returns a port below those that the system hands out by itself, so that
// no connection takes it before its server starts.
func (d desk) freeAddress() string {
	const first, count = 20_000, 10_000
	for range count {
		address := fmt.Sprint("127.0.0.1:", first+(100*int64(os.Getpid())+portsTried.Add(1))%count)
		if listener, err := net.Listen("tcp", address); err == nil {
			d.must(listener.Close())
			return address
		}
	}
	d.Fatal("no port is free")
	return ""
}

func TestRunOutlivesOneOfThreeServers(t *testing.T) {
	if !*natsServers {
		t.Skip("give -nats-servers")
	}
	d := newDesk(t)
	if out, err := exec.CommandContext(t.Context(), "go", "build", "-o", d.path("nats-server"), "github.com/nats-io/nats-server/v2").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	var (
		addresses = []string{d.freeAddress(), d.freeAddress(), d.freeAddress()}
		routes    = []string{"nats://" + d.freeAddress(), "nats://" + d.freeAddress(), "nats://" + d.freeAddress()}
		servers   []*node
	)
	startServer := func(i int) {
		port := strings.TrimPrefix(addresses[i], "127.0.0.1:")
		args := fmt.Sprintf("-a 127.0.0.1 -p %s --user ali --pass sesame --cluster_name three --cluster %s --routes %s", port, routes[i], strings.Join(routes, ","))
		servers = append(servers, d.node(args, func(p *process) { p.Path = d.path("nats-server") }).says(1, "Server is ready"))
	}

	// The leader and one node start before the other servers do, and so are on the one that dies.
	startServer(0)
	d.write("a.cnf", text(gen.Miter(7, 8, false)))
	user := env("NATS_USER=ali", "NATS_PASSWORD=sesame")
	leader := d.node(lead+"-v --min-nodes 3 --stats-json stats a.cnf proof --nats "+strings.Join(addresses, ","), user).says(1, "leading")
	d.node(join+"--node-timeout 1ms --nats "+addresses[0]).exits(1, "refuses this node's credentials")
	nodes := []*node{d.node(join, user).says(1, "joined as")}
	startServer(1)
	startServer(2)
	for _, server := range servers {
		server.says(2, "Route connection created")
	}
	nodes = append(nodes, d.node(join+"--nats "+addresses[1], user))
	leader.says(1, "nodes    remote")
	servers[0].send(syscall.SIGKILL)
	nodes = append(nodes, d.node(join+"--stats-json late --nats "+strings.Join(addresses, ","), user))
	leader.exits(20)
	for _, n := range nodes {
		n.exits(0, "joined as")
	}
	if f := d.figures("stats"); f.Nodes != 4 || f.NodesLost != 0 || d.figures("late").RemoteClauses == 0 {
		t.Errorf("the run has not gone on with all nodes:\n%s", leader.output())
	}
	d.wantNoTicket()
	d.checkAnswer(leader, 20, "proof")
	d.must(os.Remove(d.path("nats-server")))
}
