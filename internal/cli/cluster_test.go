//go:build unix && !nocluster

package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

const (
	lead = "--cluster ticket -j 1 --backend cpu "
	join = "join ticket -j 1 --backend cpu "
)

func TestTwoTerminalsSolveOneFormula(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(gen.Miter(6, 6, false)))
	second := d.node(join+"--stats-json second.json").says(1, "waiting for ticket")
	first := d.node(lead+"--min-nodes 2 --stats-json first.json a.cnf proof").exits(20, "s UNSATISFIABLE", "--listen", "node 2", "remote clauses")
	second.exits(0, "the run has ended")
	all, theirs := d.figures("first.json"), d.figures("second.json")
	if all.Nodes != 2 || all.NodesLost != 0 || all.Workers != 2 || all.RemoteClauses == 0 || all.Conflicts <= theirs.Conflicts || theirs.Conflicts == 0 {
		t.Errorf("the figures are wrong:\n%s\n%s", first.output(), second.output())
	}
	if strings.Contains(second.output(), "\ns ") {
		t.Errorf("a node that has joined prints an answer:\n%s", second.output())
	}
	d.wantNoTicket()
	d.run("check a.cnf --proof proof", 0)
}

func TestNodesAreLostAndComeBackUntilASignalEndsTheRun(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", text(endless))
	leader := d.node(lead+"-v --node-timeout 300ms --stats-json stats a.cnf").says(1, "leading")
	ticket := d.read("ticket")
	n, link := d.linkedNode(ticket, "")
	comesBack := func(cut, heal func()) {
		joined := strings.Count(n.says(1, "joined as").output(), "joined as")
		cut()
		leader.says(joined, "is lost: it was silent")
		heal()
		n.says(joined+1, "joined as")
	}
	comesBack(func() { n.send(syscall.SIGSTOP) }, func() { n.send(syscall.SIGCONT) })
	comesBack(func() { link.state.Store(linkBroken) }, func() { link.state.Store(linkOpen) })
	leader.says(1, "nodes    remote").send(syscall.SIGTERM)
	leader.exits(0, "s UNKNOWN")
	if f := d.figures("stats"); f.NodesLost < 2 {
		t.Errorf("%d of %d nodes are lost", f.NodesLost, f.Nodes)
	}
	d.wantNoTicket()
	_, secret, _ := strings.Cut(ticket, `"secret": "`)
	if strings.Contains(leader.output()+n.output(), secret[:20]) {
		t.Error("the output shows the secret")
	}
}

func TestHowANodeEnds(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", satText)
	leader := d.node(lead+"--min-nodes 9 a.cnf").says(1, "waiting until there are 9 nodes")
	d.run(lead+"a.cnf", 1, "still going")
	leaving, orphan := d.node(join).says(1, "joined as"), d.node(join+"--node-timeout 500ms").says(1, "joined as")
	leaving.send(syscall.SIGINT)
	leaving.exits(0, "interrupted by SIGINT")
	leader.says(1, "is lost").send(syscall.SIGKILL)
	orphan.exits(1, "the leader is lost")
	d.run(join+"--node-timeout 1ms", 1, "the ticket is stale")
	d.run(lead+"--min-nodes 2 -t 10ms a.cnf", 0, "the time limit is reached", "s UNKNOWN")
}

func TestErrorInTheInputEndsTheRunOnAllNodes(t *testing.T) {
	d := newDesk(t)
	reader, writer, err := os.Pipe()
	d.must(err)
	leader := d.node(lead, func(p *process) { p.Stdin = reader })
	n := d.node(join).says(1, "joined as")
	fmt.Fprint(writer, "p inccnf\n1 0\na 0\n")
	d.must(writer.Close())
	d.must(reader.Close())
	leader.exits(1, "this is iCNF")
	n.exits(0)
	d.wantNoTicket()
}

func TestClusterFlagsThatMakeNoSense(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", satText)
	d.write("b.cnf", satText)
	for args, want := range map[string]string{
		"--min-nodes 2 a.cnf":                       "need --cluster",
		lead + "--deterministic a.cnf":              "--deterministic",
		lead + "--models 2 a.cnf":                   "--models",
		lead + "--listen x:1 --nats y a.cnf":        "give one",
		lead + "--listen 4222 a.cnf":                "HOST:PORT",
		lead + "a.cnf ./ticket":                     "named twice",
		"--cluster b.cnf a.cnf":                     "not a trigsat ticket",
		"join":                                      "takes one file",
		"join ticket a.cnf":                         "only the leader needs the formula",
		"join a.cnf --node-timeout 1ms":             "not a trigsat ticket",
		"-nats=tls://ali:sesame@localhost a.cnf":    "-nats=tls://localhost; write --nats",
		"tls://ali:sesame@localhost":                "trigsat: tls://localhost",
		"join ticket --seed 1":                      "unknown flag",
		"join a.cnf --stats-json a.cnf -f -t 100ms": "a.cnf",
	} {
		d.run(args, 1, want)
	}
	if d.wantNoTicket(); d.read("a.cnf") != satText || d.read("b.cnf") != satText {
		t.Error("a formula is overwritten")
	}
}

func TestCredentialsComeFromTheEnvironment(t *testing.T) {
	apply := func(variables map[string]string) (o nats.Options, err error) {
		for _, option := range credentials(func(name string) string { return variables[name] }) {
			err = cmp.Or(err, option(&o))
		}
		return o, err
	}
	o, err := apply(map[string]string{"NATS_USER": "ali", "NATS_PASSWORD": "sesame", "NATS_TOKEN": "token"})
	if err != nil || o.User != "ali" || o.Password != "sesame" || o.Token != "token" {
		t.Errorf("the options are %+v, %v", o, err)
	}
	missing := filepath.Join(t.TempDir(), "missing")
	for _, name := range []string{"NATS_CREDS", "NATS_NKEY", "NATS_CA", "NATS_CERT"} {
		if _, err := apply(map[string]string{name: missing}); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), name) {
			t.Errorf("a missing file in %s gets %v", name, err)
		}
	}
}

func TestNodeOpensItsNamedDeviceAgainWhenItComesBack(t *testing.T) {
	s, err := parseJoin(strings.Fields("ticket --backend cuda --device 99"))
	if err != nil {
		t.Fatal(err)
	}
	var opts core.Options
	first := s.chooseMemberBackend(&opts)
	if first == nil || opts.OpenBackend == nil {
		t.Fatalf("the first solver's device gets %v, and a later one has a device: %v", first, opts.OpenBackend != nil)
	}
	if _, later := opts.OpenBackend(); later == nil || later.Error() != first.Error() {
		t.Errorf("a later solver's device gets %v, want %v", later, first)
	}
}

func TestLaunchersVariables(t *testing.T) {
	for variables, want := range map[string]launch{
		"":                                      {},
		"SLURM_PROCID 0 SLURM_NTASKS 4":         {}, // a batch script
		"SLURM_PROCID 2 SLURM_STEP_NUM_TASKS 4": {true, 2, 4},
		"PMI_RANK 1 PMI_SIZE 2":                 {true, 1, 2},
		"SLURM_PROCID 0 SLURM_STEP_NUM_TASKS 1 OMPI_COMM_WORLD_RANK 3 OMPI_COMM_WORLD_SIZE 8": {true, 3, 8},

		"PMIX_RANK 5":                      {true, 5, 0},
		"PALS_RANKID 0 PMI_RANK 0":         {true, 0, 0},
		"FLUX_TASK_RANK 1 FLUX_JOB_SIZE 3": {true, 1, 3},

		"PMIX_RANK 2 SLURM_PROCID 2 SLURM_STEP_NUM_TASKS 4":                      {true, 2, 4},
		"PMIX_RANK 5 SLURM_PROCID 1 SLURM_STEP_NUM_TASKS 2":                      {true, 5, 0},
		"FLUX_TASK_RANK 2 FLUX_JOB_SIZE 3 SLURM_PROCID 0 SLURM_STEP_NUM_TASKS 1": {true, 2, 3},
	} {
		words := strings.Fields(variables)
		got, err := launchOf(func(name string) string {
			if at := slices.Index(words, name); at >= 0 {
				return words[at+1]
			}
			return ""
		})
		if got != want || err != nil {
			t.Errorf("%s: %v, %v; want %v", variables, got, err, want)
		}
	}
	if _, err := launchOf(func(string) string { return "2" }); err == nil {
		t.Error("rank 2 of 2 passes")
	}
}

// The second rank has no formula, and starts when the first has its answer.
func TestRanksOfSrunGiveTheSameCommand(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	const command = lead + "--stats-json stats a.cnf proof"
	first := d.node(command, env("SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=2")).says(1, "wall-clock time")
	d.must(os.Rename(d.path("a.cnf"), d.path("moved.cnf")))
	if second := d.node(command, env("SLURM_PROCID=1", "SLURM_STEP_NUM_TASKS=2")).exits(0); second.output() != "" {
		t.Errorf("the second rank prints:\n%s", second.output())
	}
	first.exits(20)
	d.run("check moved.cnf --proof proof", 0)
	if d.wantNoTicket(); d.figures("stats").Status != "UNSATISFIABLE" {
		t.Error("the figures are not the leader's")
	}
}

// The launcher tells no number of ranks, and the second starts when the first has its answer.
func TestLateRankOfPMIxSeesTheEndOfARunThatWritesLRAT(t *testing.T) {
	d := newDesk(t)
	d.write("a.cnf", unsatText)
	const command = lead + "--proof-format lrat a.cnf proof"
	first := d.node(command, env("PMIX_RANK=0")).says(1, "wall-clock time")
	d.node(command, env("PMIX_RANK=1")).exits(0)
	first.send(syscall.SIGTERM)
	<-first.ended
	d.run("check a.cnf --proof proof --proof-format lrat", 0)
}

func TestRankGivesCredentialsOnlyToServersOfItsCommand(t *testing.T) {
	t.Setenv("NATS_TOKEN", "sesame")
	t.Setenv("PALS_RANKID", "1")
	for servers, want := range map[string]int{"": 0, "127.0.0.1:1": 1} {
		s := &settings{clusterSettings: clusterSettings{ticket: "ticket", nats: servers}}
		if err := s.checkCluster(); err != nil {
			t.Fatal(err)
		}
		if got := len((&run{settings: s}).clusterOptions().Connect); got != want {
			t.Errorf("with --nats %q a rank has %d credentials, want %d", servers, got, want)
		}
	}
}

func TestUnderMpirun(t *testing.T) {
	mpirun := require.Tool(t, "mpirun.openmpi", "openmpi-bin")
	d := newDesk(t)
	d.write("a.cnf", text(gen.Miter(5, 5, false)))
	n := d.node(lead+"--min-nodes 3 --stats-json stats a.cnf proof", func(p *process) {
		const flags = " --allow-run-as-root --host localhost:3 --oversubscribe --bind-to none --mca plm isolated --mca oob_tcp_if_include lo -n 3"
		p.Path, p.Args = mpirun, append(strings.Fields(mpirun+flags), p.Args...)
	}).exits(20)
	if strings.Count(n.output(), "\ns ") != 1 || d.figures("stats").Nodes != 3 {
		t.Errorf("there is not one answer of three nodes:\n%s", n.output())
	}
	d.wantNoTicket()
	d.run("check a.cnf --proof proof", 0)
}

func TestOnlyTheClusterBringsInNATS(t *testing.T) {
	imports := func(args ...string) bool {
		list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps"}, args...)...)
		list.Dir, list.Env = filepath.Join("..", ".."), append(os.Environ(), "CGO_ENABLED=1") // The C library has no files without it.
		out, err := list.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return strings.Contains(string(out), "github.com/nats-io/")
	}
	t.Parallel()
	if imports("./core", "./cmd/libtrigsat") || imports("-tags", "nocluster", "./cmd/trigsat") || !imports("./cmd/trigsat") {
		t.Error("NATS is in the library or in a command without the cluster, or is missing from the command")
	}
}
