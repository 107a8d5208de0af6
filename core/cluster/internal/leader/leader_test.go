package leader

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/core/cluster/internal/merge"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/require"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// bench is a leader of three workers with a text proof and no solver. The test calls the
// leader's handlers as NATS would.
type bench struct {
	*Leader
	t    *testing.T
	text bytes.Buffer
}

func newBench(t *testing.T, timeout time.Duration, changes ...func(*Leader)) *bench {
	b := &bench{t: t, Leader: New(Options{Seed: 7, MinNodes: 2, Timeout: timeout, Notify: func(string) {}})}
	opts := knob.Defaults[remote.Options]()
	b.Attach(remote.Node{Workers: 3, Options: &opts, Sharing: true, Proof: proof.NewWriter(&b.text, true), Warn: func(error) {}})
	for _, change := range changes {
		change(b.Leader)
	}
	c, err := transport.Listen("", ticket.New())
	require.NoError(t, err)
	t.Cleanup(b.Disconnect)
	require.NoError(t, b.Start(c))
	return b
}

func (b *bench) join(id wire.Session, counters ...string) *wire.Welcome {
	return b.hello(&wire.Hello{Session: id, Workers: 2, Counters: counters}).(*wire.Welcome)
}

func (b *bench) send(m wire.Update) *wire.Receipt { return b.update(&m).(*wire.Receipt) }

// publish makes a revision of two variables and no clauses.
func (b *bench) publish(revision remote.Revision, deletions *proof.Log) {
	to := cnf.Renumbered{Clauses: new(cnf.Clauses)}
	b.Publish(remote.Formula{Revision: revision, Names: proof.Names{0, 1, 2}, Renumbered: to, Deletions: deletions})
}

func (b *bench) fetchFirst(id wire.Session) {
	if chunk := b.fetch(&wire.Fetch{Session: id, Size: wire.MaxData}).(*wire.Chunk); !chunk.Last {
		b.t.Fatalf("the member fetches %+v", chunk)
	}
}

func TestWorkersDifferAcrossNodes(t *testing.T) {
	b := newBench(t, time.Hour)
	for _, want := range []int{3, 5} {
		if w := b.join(wire.Session(want)); w.FirstWorker != want || w.Seed != 7 || w.Workers != want+2 {
			t.Errorf("a member is told %+v, want first worker %d", w, want)
		}
	}
}

func TestMemberIsWelcomedWhileTheProofWaitsForItsDisk(t *testing.T) {
	locked, resume := make(chan struct{}), make(chan struct{})
	b := newBench(t, time.Hour, func(l *Leader) {
		// The merger holds its lock during a broadcast, as it does while it submits to the proof.
		l.merger = merge.New(l.self.Proof, func(*remote.Parcel) {
			close(locked)
			<-resume
		})
	})
	go b.publish(1, nil)
	<-locked
	defer close(resume)
	if first, again := b.join(1), b.join(1); first.Node != 2 || *again != *first || b.send(wire.Update{Session: 1}).State != wire.Active {
		t.Errorf("a hello gets %+v, and its repetition %+v", first, again)
	}
}

func TestSilentMemberIsGivenUpAndNothingWaitsForIt(t *testing.T) {
	b := newBench(t, time.Hour)
	b.publish(1, nil)
	b.join(1)
	b.fetchFirst(1)
	deletions := proof.Prover{Log: b.self.Proof.NewLog(), Names: proof.Names{0, 1, 2}}
	deletions.Delete([]cnf.Lit{2, 4})
	b.publish(2, deletions.Log)
	b.Released(2)
	b.mu.Lock()
	b.sessions[1].silence = time.Hour
	b.mu.Unlock()
	require.Eventually(t, "the member is lost", func() bool { return b.Figures().Lost == 1 })
	receipt := b.send(wire.Update{Session: 1, Data: wire.AppendFrame(nil, &wire.Proof{Steps: []byte("a\x00")})})
	if receipt.State != wire.Lost || receipt.Offset != 0 || !strings.Contains(receipt.Reason, "silent") {
		t.Errorf("the receipt is %+v", receipt)
	}
	require.Eventually(t, "the deletions that waited for the member are written", func() bool {
		require.NoError(t, b.self.Proof.Flush())
		return b.self.Proof.Bytes() > 0
	})
	b.Finish(t.Context())
	if require.NoError(t, b.self.Proof.Flush()); b.text.String() != "d 1 2 0\n" {
		t.Errorf("the proof is %q", b.text.String())
	}
}

func TestSilenceCountsUpToTheTimeout(t *testing.T) {
	b := newBench(t, 20*time.Millisecond)
	b.join(1)
	require.Eventually(t, "the member is lost", func() bool { return b.Figures().Lost == 1 })
	if s := b.status(); s.Nodes != 1 || s.Workers != 3 {
		t.Errorf("the status is %+v", s)
	}
}

func TestAnswerInTheLastUpdateIsTakenOnce(t *testing.T) {
	b := newBench(t, time.Hour)
	b.publish(1, nil)
	b.join(1)
	b.fetchFirst(1)
	model, answer := []cnf.Lit{2, 5}, &wire.Answer{Revision: 1}
	answer.SetModel(model)
	stream := wire.AppendFrame(nil, answer)
	for range 2 { // The first receipt is lost.
		if receipt := b.send(wire.Update{Session: 1, Data: stream[:6]}); receipt.Offset != 6 {
			t.Errorf("the receipt is %+v", receipt)
		}
	}
	b.send(wire.Update{Session: 1, Offset: 6, Data: stream[6:], Leaving: "done"})
	require.Eventually(t, "the answer is pending", b.Pending)
	if found := b.Finding(); !slices.Equal(found.Values, model) || b.Finding() != nil {
		t.Errorf("the finding is %+v", found)
	}
}

func TestCountersAreSummedByName(t *testing.T) {
	b, name := newBench(t, time.Hour), remote.CounterNames()[1]
	b.join(1, "of a later release", name)
	b.join(2, name)
	b.send(wire.Update{Session: 1, Counters: []uint64{99, 5}})
	b.send(wire.Update{Session: 1, Counters: []uint64{99, 8}})
	b.send(wire.Update{Session: 2, Counters: []uint64{30}})
	want := make([]uint64, len(remote.CounterNames()))
	if want[1] = 38; !slices.Equal(b.Figures().Counters, want) {
		t.Errorf("the sums are %v", b.Figures().Counters)
	}
}

func TestAwaitEndsWithEnoughNodesOrItsContext(t *testing.T) {
	b := newBench(t, time.Hour)
	brief, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err := b.Await(brief); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a leader that is alone begins with %v", err)
	}
	time.AfterFunc(time.Millisecond, func() { b.join(1) })
	require.NoError(t, b.Await(t.Context()))
}
