package member

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/require"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// joined returns a member of a scripted leader, and its first welcome. The leader has one
// revision, with the clauses given, and answers each update with receipt.
func joined(t *testing.T, receipt func(*wire.Update) *wire.Receipt, clauses ...[]cnf.Lit) (*Member, *wire.Welcome) {
	run := ticket.New()
	leader, err := transport.Listen("", run)
	require.NoError(t, err)
	t.Cleanup(leader.Close)
	formula := &wire.Formula{Revision: 1, Names: proof.Names{0, 1, 2}, Clauses: new(cnf.Clauses)}
	for _, lits := range clauses {
		formula.Clauses.Add(lits...)
	}
	transfer := slices.Concat(wire.TransferParts(&remote.Parcel{Revision: 1}, nil, wire.Append(nil, formula))...)
	require.NoError(t, transport.Serve(leader, transport.Hello, func(*wire.Hello) wire.Message {
		return &wire.Welcome{Status: wire.Status{Revision: 1, Nodes: 2, Workers: 2, Period: 1e5}, Node: 2, FirstWorker: 1, Heartbeat: time.Millisecond}
	}))
	require.NoError(t, transport.Serve(leader, transport.Fetch, func(m *wire.Fetch) wire.Message {
		return &wire.Chunk{Data: transfer[m.Offset:][:1], Last: int(m.Offset) == len(transfer)-1}
	}))
	if receipt != nil {
		require.NoError(t, transport.Serve(leader, transport.Update, func(m *wire.Update) wire.Message { return receipt(m) }))
	}
	require.NoError(t, leader.CheckLeader())

	m := &Member{Solver: core.Options{Workers: 1, OneShot: true}, Timeout: time.Minute, Notify: func(string) {}}
	m.Conn, err = transport.Dial(t.Context(), run, nil)
	require.NoError(t, err)
	t.Cleanup(m.Conn.Close)
	welcome, err := m.Hello(t.Context())
	require.NoError(t, err)
	return m, welcome
}

func TestModelReachesALeaderThatTakesAByteAtATime(t *testing.T) {
	var stream []byte
	answers := make(chan *wire.Answer, 1)
	m, welcome := joined(t, func(u *wire.Update) *wire.Receipt {
		if len(u.Data) > 0 && u.Leaving == "" && int(u.Offset) == len(stream) {
			stream = append(stream, u.Data[0])
		}
		receipt := &wire.Receipt{Offset: uint64(len(stream))}
		for frame, rest, _ := wire.NextFrame(stream); frame != nil; frame, rest, _ = wire.NextFrame(rest) {
			if answer, ok := frame.(*wire.Answer); ok && len(answers) == 0 {
				answers <- answer
			}
		}
		receipt.Ended = len(answers) > 0
		return receipt
	}, []cnf.Lit{2, 4}, []cnf.Lit{2, 5}, []cnf.Lit{3, 5})
	if _, err := m.Run(t.Context(), welcome); !errors.Is(err, ErrEnded) {
		t.Fatal(err)
	}
	if model, err := (<-answers).Model(2); !slices.Equal(model, []cnf.Lit{2, 5}) {
		t.Errorf("the model is %v, %v", model, err)
	}
}

func TestLostMemberJoinsAgainAndAnExpelledOneDoesNot(t *testing.T) {
	var first wire.Session
	m, welcome := joined(t, func(u *wire.Update) *wire.Receipt {
		if first == 0 || u.Session == first {
			first = u.Session
			return &wire.Receipt{State: wire.Lost, Reason: "silence"}
		}
		return &wire.Receipt{State: wire.Expelled, Reason: "nonsense"}
	})
	var told []string
	m.Notify = func(text string) { told = append(told, text) }
	_, err := m.Run(t.Context(), welcome)
	want := []string{"joined as node 2", "the leader has given this node up: silence; joining again", "joined as node 2"}
	if !slices.Equal(told, want) || err.Error() != "the leader has expelled this node: nonsense" {
		t.Errorf("the user is told %q, and then %v", told, err)
	}
}

func TestLeaderThatAnswersNoUpdateIsLost(t *testing.T) {
	m, welcome := joined(t, nil)
	m.Timeout = 50 * time.Millisecond
	if _, err := m.Run(t.Context(), welcome); !errors.Is(err, ErrLeaderLost) {
		t.Errorf("the member ends with %v", err)
	}
}

func TestProofWaitsWhileTheStreamIsFull(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSession(t.Context(), new(Member), new(wire.Welcome)).stream
		var written atomic.Int32
		go func() {
			for range 2 {
				_, _ = s.Write(make([]byte, mostBacklog))
				written.Add(1)
			}
		}()
		if synctest.Wait(); written.Load() != 1 {
			t.Errorf("%d writes have returned before a receipt", written.Load())
		}
		s.advance(100)
		if synctest.Wait(); written.Load() != 2 {
			t.Errorf("%d writes have returned after a receipt", written.Load())
		}
	})
}
