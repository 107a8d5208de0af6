// Package budget counts the work of a simplification or a symmetry search, and ends such a run.
//
// A run can be stopped inside any of its loops, and then gives up what it was doing. So it
// leaves by a panic that Run recovers, and no loop has to pass an error up.
package budget

// Ending is why a run has ended.
type Ending int

// The endings.
const (
	Finished   Ending = iota // the run's function returned
	Stopped                  // by the caller, or for want of budget
	Refuted                  // the formula is unsatisfiable
	Overflowed               // an array would outgrow its 32-bit references
	Postponed                // a refutation waits until the search has had its time
)

// End leaves the function that Run has called. It does not return.
func End(why Ending) { panic(why) }

// Run calls work, and returns how that ended. Any panic but that of End passes through.
func Run(work func()) (why Ending) {
	defer func() {
		if cause := recover(); cause != nil {
			var ok bool
			if why, ok = cause.(Ending); !ok {
				panic(cause)
			}
		}
	}()
	work()
	return Finished
}

// Terms are the rules of one run. The run chooses its unit of work.
type Terms struct {
	// PerTick is the units that take as long as a tick, which is about one cache line touched.
	// 0 means 1.
	PerTick uint64
	// Pace is told the ticks since its last call, and returns false to stop the run.
	Pace func(ticks uint64) bool
	// Interval is the units between two calls of Pace.
	Interval uint64
	// Credit is asked for further ticks whenever the limit is reached, and returns 0 to stop
	// the run. If Credit is nil, the run itself has to compare Spent with Limit.
	Credit func() (ticks uint64)
}

// Budget is the work that a run has done and may do. The limit grows with each success,
// so that work goes where it pays. The zero value only counts.
type Budget struct {
	Spent    uint64
	Limit    uint64 // the value of Spent at which to stop
	Earnable uint64 // what Reward may still add to the limit

	terms Terms
	due   uint64 // the value of Spent at which Spend calls Check
	paced uint64 // the part of Spent that TakeTicks has returned
}

// New returns a budget whose limit is 0.
func New(terms Terms) Budget {
	b := Budget{terms: terms}
	b.setDue()
	return b
}

// Spend counts work. It does not return if the run is stopped.
func (b *Budget) Spend(units int) {
	b.Spent += uint64(units)
	if b.Spent >= b.due {
		b.Check()
	}
}

// Check calls Pace now, and Credit if the limit is reached. It does not return if either stops the run.
func (b *Budget) Check() {
	if ticks := b.TakeTicks(); b.terms.Pace != nil && !b.terms.Pace(ticks) {
		End(Stopped)
	}
	for b.terms.Credit != nil && b.Spent >= b.Limit {
		ticks := b.terms.Credit()
		if ticks == 0 {
			End(Stopped)
		}
		b.Limit += ticks * b.perTick()
	}
	b.setDue()
}

func (b *Budget) perTick() uint64 { return max(b.terms.PerTick, 1) }

func (b *Budget) setDue() {
	b.due = b.Spent + b.terms.Interval
	if b.terms.Credit != nil {
		b.due = min(b.due, b.Limit)
	}
}

// TakeTicks returns the whole ticks since its last call, which are those that Pace has not been told of.
func (b *Budget) TakeTicks() uint64 {
	ticks := (b.Spent - b.paced) / b.perTick()
	b.paced += ticks * b.perTick()
	return ticks
}

// Reward raises the limit by what a success is worth, as far as Earnable allows.
func (b *Budget) Reward(units uint64) {
	units = min(units, b.Earnable)
	b.Limit, b.Earnable = b.Limit+units, b.Earnable-units
}

// Refund takes work out of Spent again. Pace is told of that work all the same.
func (b *Budget) Refund(units uint64) {
	// Only the difference of paced from Spent matters, so paced may wrap around.
	b.Spent, b.due, b.paced = b.Spent-units, b.due-units, b.paced-units
}
