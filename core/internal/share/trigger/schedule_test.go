package trigger

import (
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
)

const period = 1000

// meetings plays a deterministic run's meetings, one period apart.
type meetings struct {
	*rig
	schedule *Schedule
	commits  int
}

func newMeetings(t *testing.T, model float64) *meetings {
	r := newRig(t, false, nil, func(c *Config) { c.Deterministic, c.ModelDevice, c.Pool.PoolMin = true, model, 1e6 })
	m := &meetings{rig: r, schedule: r.tester.NewSchedule()}
	m.schedule.Begin(t.Context())
	return m
}

func (m *meetings) post() {
	for i, mailbox := range m.Mailboxes {
		m.schedule.Post(i)
		mailbox.Publish()
	}
}

func (m *meetings) commit() {
	m.post()
	m.schedule.Commit(m.commits, m.Heads(), uint64(m.commits+1)*period, uint64(m.commits+2)*period)
	for i := range m.Mailboxes {
		m.schedule.Deliver(i, m.commits)
	}
	m.commits++
}

// reportTime returns the time at which a report from a pool of so many clauses reaches worker 1,
// and the ticks that the worker is charged for it beside those of its snapshot.
func reportTime(t *testing.T, clauses int, model float64) (arrived, charged uint64) {
	m := newMeetings(t, model)
	m.learn(0, 1, 2, 3)
	for range clauses - 1 {
		m.learn(0, 4, 5, 6)
	}
	m.snapshot(1, -1, -2)
	for m.commits < 100 && len(m.Imports(1)) == 0 {
		m.commit()
	}
	return uint64(m.commits+1) * period, m.Mailboxes[1].Now() - m.Mailboxes[1].Stats.SnapshotTicks
}

func TestModelDeviceReportsWhenItWouldHaveFinished(t *testing.T) {
	const clauses = 3200
	// At 16 M tests a second the scan takes 200 µs, from the end of the first period.
	const took = modelRoundTicks + 200_000/nanosecondsPerTick
	if arrived, charged := reportTime(t, clauses, 16); arrived != period+took || charged != modelReportTicks {
		t.Errorf("the report came after %d ticks, and cost the worker %d", arrived, charged)
	}
	if arrived, _ := reportTime(t, clauses, 1e6); arrived != period+modelRoundTicks {
		t.Errorf("a fast device's report came after %d ticks", arrived)
	}
}

func TestOwnScansCountInTheSpan(t *testing.T) {
	const clauses = 32_000
	if arrived, charged := reportTime(t, clauses, 0); arrived != 2*period || charged != hostTicks(clauses, 1, 2, 1) {
		t.Errorf("the report came after %d ticks, and cost the worker %d", arrived, charged)
	}
}

func TestGroupsOutlastAStageButNotTheirWorker(t *testing.T) {
	for _, replaced := range []bool{false, true} {
		m := newMeetings(t, 0)
		m.learn(0, 1, 2, 3)
		m.snapshot(2, -1, -2)
		m.post()
		m.schedule.End()
		m.end()
		want := [][]dimacs.Lit{{1, 2, 3}}
		if replaced {
			m.workers[2].Close()
			m.DropMailbox()
			m.addWorker()
			want = nil
		}
		m.begin()
		m.schedule.Begin(t.Context())
		m.commit()
		if m.WantImports(2, want...); m.workers[2].serial != 1 {
			t.Errorf("the worker's next snapshot has the number %d", m.workers[2].serial)
		}
	}
}

func TestSnapshotsCountInTheSpan(t *testing.T) {
	m := newMeetings(t, 0)
	var trail lits
	for v := range dimacs.Lit(140) {
		trail = append(trail, v+1)
	}
	m.snapshot(1, trail...)
	if box, want := m.Mailboxes[1], recordTicks(140, 140)+sealTicks(140); box.Now() != want || box.Stats.SnapshotTicks != want {
		t.Errorf("the worker's clock is at %d, and its snapshots took %d ticks; want %d", box.Now(), box.Stats.SnapshotTicks, want)
	}
}
