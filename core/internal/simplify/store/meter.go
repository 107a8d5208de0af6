package store

// ending is why a run ends early. Each can happen inside any loop, and the
// run's state is then thrown away, so all unwind to Run by panicking.
type ending int

const (
	stopped    ending = iota // by Pace or the schedule
	refuted                  // the empty clause is in the proof
	overflowed               // an array would outgrow its 32-bit references
	postponed                // a refutation waits for the search
)

// PaceTicks is the work between two calls of Pace.
const PaceTicks = 50_000

// meter counts a run's work in ticks, each about one cache line touched.
type meter struct {
	Ticks      uint64
	reported   uint64 // the ticks that pace knows of, less proofTicks
	proofTicks uint64 // work that only a proof needs, which is not in Ticks
	pace       func(ticks uint64) bool
	longest    int64 // the most elements that an array may have; 0 is all that 32 bits allow

	room     int64    // the bytes of larger arrays that the technique in hand may still move to
	outgrown [][]byte // arrays that have moved, whose stale copies may be read until garbage is collected
	owned    []func() // each releases an array of the technique in hand
}

// Tick counts work. It does not return if the caller wants the run stopped.
func (m *meter) Tick(n int) {
	m.Ticks += uint64(n)
	if m.Ticks-m.reported >= PaceTicks {
		m.report()
	}
}

// ForProof does work that only a proof needs. Its ticks are paced, but no budget is charged for them.
func (m *meter) ForProof(work func()) {
	start := m.Ticks
	work()
	spent := m.Ticks - start
	m.Ticks, m.proofTicks = start, m.proofTicks+spent
	m.reported -= spent // Only the difference from Ticks matters, so this may wrap around.
}

func (m *meter) report() {
	fresh := m.Ticks - m.reported
	m.reported = m.Ticks
	if m.pace != nil && !m.pace(fresh) {
		m.Stop()
	}
}

// Stop ends the run with no result. It does not return.
func (*meter) Stop() { panic(stopped) }
