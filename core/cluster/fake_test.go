package cluster

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/hinted"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// fakeMember is a member whose messages the test chooses.
type fakeMember struct {
	*run
	conn    *transport.Conn
	session wire.Session
	offset  uint64
}

func (r *run) newFakeMember(workers int) *fakeMember {
	c, err := transport.Dial(r.ctx, r.ticket, nil)
	require.NoError(r.t, err)
	r.t.Cleanup(c.Close)
	p := &fakeMember{run: r, conn: c, session: wire.Session(r.solver.Stats().Nodes)}
	require.Eventually(r.t, "a node joins", func() bool {
		return p.conn.Ask(r.ctx, transport.Hello, &wire.Hello{Session: p.session, Workers: workers}, new(wire.Welcome)) == nil
	})
	r.t.Cleanup(p.leave)
	return p
}

func (p *fakeMember) leave() {
	_ = p.conn.Ask(context.Background(), transport.Update, &wire.Update{Session: p.session, Leaving: "done"}, new(wire.Receipt))
}

func (p *fakeMember) fetch() *wire.Transfer {
	var data []byte
	require.Eventually(p.t, "the formula has come", func() bool {
		request, chunk := &wire.Fetch{Session: p.session, Offset: uint64(len(data)), Size: wire.MaxData}, new(wire.Chunk)
		_ = p.conn.Ask(p.ctx, transport.Fetch, request, chunk) // A chunk that has not come is empty.
		data = append(data, chunk.Data...)
		return chunk.Last
	})
	transfer, err := wire.DecodeTransfer(data, 0, 0)
	require.NoError(p.t, err)
	return transfer
}

// send delivers a piece of the stream twice, as after a lost receipt.
func (p *fakeMember) send(data []byte) *wire.Receipt {
	var receipt *wire.Receipt
	for range 2 {
		require.Eventually(p.t, "there is a receipt", func() bool {
			receipt = new(wire.Receipt)
			update := &wire.Update{Session: p.session, Offset: p.offset, Data: data}
			return p.conn.Ask(p.ctx, transport.Update, update, receipt) == nil || p.ended.Load()
		})
	}
	p.offset += uint64(len(data))
	return receipt
}

// Two primes that no solver finds from their product, whose bits are the first variables.
const prime1, prime2 = 3047398553, 3547220639

var factoring = gen.Factor(32, prime1*prime2)

// answerTo returns a model of a revision of factoring.
func (p *fakeMember) answerTo(t *wire.Transfer) *wire.Answer {
	solve := func(fill func(add func(...core.Lit))) core.Model {
		s, err := core.New(core.Options{Workers: 1})
		require.NoError(p.t, err)
		defer func() { require.NoError(p.t, s.Close()) }()
		fill(func(lits ...core.Lit) { require.NoError(p.t, s.AddClause(lits...)) })
		_, err = s.Solve(p.ctx)
		require.NoError(p.t, err)
		model, err := s.Model()
		require.NoError(p.t, err)
		return model
	}
	whole := solve(func(add func(...core.Lit)) {
		factoring.Each(func(lits []core.Lit) { add(lits...) })
		for bit := range 64 {
			add(core.Lit(bit+1) * core.Lit(2*(uint64(prime2<<32|prime1)>>bit&1)-1))
		}
	})
	model := solve(func(add func(...core.Lit)) {
		for lits := range t.Clauses.All() {
			var named []core.Lit
			for _, l := range lits {
				named = append(named, t.Names.Lit(l))
			}
			add(named...)
		}
		for _, name := range t.Names[1:] {
			if name.Var() <= p.formula.Vars && whole.Value(name) {
				add(name)
			} else if name.Var() <= p.formula.Vars {
				add(-name)
			}
		}
	})
	var values []cnf.Lit
	for v, name := range t.Names[1:] {
		if values = append(values, cnf.Var(v+1).Pos()); !model.Value(name) {
			values[v] = values[v].Not()
		}
	}
	answer := &wire.Answer{Revision: t.Revision}
	answer.SetModel(values)
	return answer
}

var patient = Options{Timeout: time.Hour}

func TestModelOfAnOlderRevisionIsTheAnswer(t *testing.T) {
	solver := hurried(1)
	// The leader simplifies only once the node has the formula as it was given.
	fetched := make(chan struct{})
	solver.Knobs["simplify-first"], solver.LearnLength, solver.Learn = 0, 1000, func([]core.Lit) { <-fetched }
	r := newRun(t, factoring, solver, patient, false)
	p := r.newFakeMember(1)
	r.nodes.Go(func() {
		transfer := p.fetch()
		close(fetched)
		answer := p.answerTo(transfer)
		require.Eventually(t, "the leader has moved on", func() bool { return p.send(nil).Revision > transfer.Revision })
		stream := wire.AppendFrame(nil, answer)
		for piece := range slices.Chunk(stream, len(stream)/3+1) {
			p.send(piece)
		}
		require.Eventually(t, "the run has ended", r.ended.Load)
		p.leave()
	})
	r.solve(core.Satisfiable)
}

// idling makes the leader's one worker stand still from its first call of Progress until
// another node has an answer.
func idling(r **run) core.Options {
	solver := hurried(1)
	solver.Progress = func(core.Stats) {
		for !(*r).leader.Pending() && (*r).ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
	}
	return solver
}

func TestRefutationByAnotherNodeIsTheAnswer(t *testing.T) {
	for _, proving := range []bool{false, true} {
		var r *run
		r = newRun(t, gen.Miter(6, 6, false), idling(&r), Options{MinNodes: 2}, proving)
		r.add(hurried(1), Options{})
		r.solve(core.Unsatisfiable)
	}
}

func TestAnotherNodesHintsReachTheChecker(t *testing.T) {
	var (
		r     *run
		steps bytes.Buffer
	)
	solver := idling(&r)
	solver.Checker = &steps
	r = newRun(t, gen.Miter(6, 6, false), solver, Options{MinNodes: 2}, false)
	var theirs core.Stats
	r.nodes.Go(func() { theirs, _ = Join(r.ctx, r.path, hurried(1), Options{}) })
	r.solve(core.Unsatisfiable)
	var withHints uint64
	for rest := steps.Bytes(); len(rest) > 0; {
		s, after, err := hinted.Next(rest)
		require.NoError(t, err)
		rest, withHints = after, withHints+uint64(min(s.Hints.Len(), 1))
	}
	if all := r.solver.Stats().Conflicts; theirs.Conflicts == 0 || withHints < all-theirs.Conflicts/2 {
		t.Errorf("%d lemmas have hints, after %d conflicts of which %d are the node's", withHints, all, theirs.Conflicts)
	}
}

// The formula has a model. Each lie gets the wrong answer from a leader that only writes the proof.
func TestTheCheckerCatchesANodesUnsoundClauses(t *testing.T) {
	units := &remote.Parcel{Revision: 1}
	for v := range cnf.Var(64) {
		units.Add([]cnf.Lit{(v + 1).Pos()}, 1)
	}
	for name, lie := range map[string]wire.Message{
		"a false refutation":           &wire.Proof{Steps: []byte("a\x00")},
		"false lemmas with hints":      &wire.Proof{Steps: []byte("h\x01abcda\x02\x00h\x01abcda\x03\x00a\x00")},
		"clauses that its proof lacks": &wire.Clauses{Parcel: units},
	} {
		for _, checking := range []bool{false, true} {
			solver := hurried(1)
			if solver.Knobs["simplify-first"], solver.Knobs["simplify-repeat"] = 0, 0; checking {
				solver.Checker = check.NewLive(t.Context(), check.LiveOptions{})
			}
			r := newRun(t, factoring, solver, patient, true)
			p := r.newFakeMember(1)
			r.nodes.Go(func() {
				p.fetch()
				p.send(wire.AppendFrame(nil, lie))
			})
			status, err := r.solver.Solve(r.ctx)
			r.ended.Store(true)
			if r.nodes.Wait(); errors.As(err, new(*check.Failure)) != checking || (status == core.Unsatisfiable) == checking {
				t.Errorf("%s, checking %v: the answer is %v, %v", name, checking, status, err)
			}
		}
	}
}

func TestNodeThatSendsNonsenseIsExpelledAndTheRunGoesOn(t *testing.T) {
	var r *run
	solver := idling(&r)
	solver.Knobs["simplify-first"], solver.Knobs["simplify-repeat"] = 0, 0
	r = newRun(t, endless, solver, patient, true)
	ctx, cancel := context.WithCancel(r.ctx)
	r.ctx = ctx
	r.nodes.Go(func() {
		if status, err := r.solver.Solve(ctx); ctx.Err() == nil {
			t.Errorf("the run ends with %v, %v", status, err)
		}
	})
	parcel := func(revision remote.Revision, l cnf.Lit) wire.Message {
		p := &remote.Parcel{Revision: revision}
		p.Add([]cnf.Lit{l}, 1)
		return &wire.Clauses{Parcel: p}
	}
	wrong := &wire.Answer{Revision: 1}
	wrong.SetModel(make([]cnf.Lit, 900))
	cases := map[string]wire.Message{
		"no known kind":      new(wire.Hello),
		"formula lacks":      parcel(1, 2*901),
		"does not have":      parcel(2, 2),
		"was not sent":       &wire.Watermarks{Oldest: 2},
		"cut short":          &wire.Proof{Steps: []byte("a\x02")},
		"its proof lacks":    &wire.Answer{Revision: 1, Refuted: true},
		"not of the formula": &wire.Answer{Revision: 1},
		"does not satisfy":   wrong,
	}
	for reason, frame := range cases {
		p := r.newFakeMember(1)
		p.fetch()
		p.send(wire.AppendFrame(nil, frame))
		require.Eventually(t, "the node is expelled: "+reason, func() bool { return p.send(nil).State == wire.Expelled })
		if told := p.send(nil).Reason; !strings.Contains(told, reason) {
			t.Errorf("the node is told %q, want %q", told, reason)
		}
	}
	cancel()
	r.nodes.Wait()
	if lost := r.solver.Stats().NodesLost; lost != len(cases) || len(r.warnings) != lost {
		t.Errorf("%d nodes are lost, with %d warnings; want %d", lost, len(r.warnings), len(cases))
	}
}
