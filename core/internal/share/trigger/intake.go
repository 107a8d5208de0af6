package trigger

// This file decides which of a worker's clauses enter a pool that the CPU scans.
//
// Most of what the pool gains is from clauses that the workers have deleted, or never took.
// So a clause has to stay in the pool far longer than in a worker, and a pool on the CPU is
// small. Each worker therefore offers only its lowest glues. Among very many workers it
// offers fewer still, so that its clauses last for leastLife conflicts, and so that one
// thread can enter them all.

const (
	leastLife = 2000
	// leastIntake is the pool size below which the share falls no further.
	leastIntake = 10_000
)

// intake follows a quantile of one worker's glues.
type intake struct{ limit float64 }

func newIntake() intake { return intake{limit: 6} }

// admits reports whether a glue is among the given share of the worker's lowest, or among
// the smaller share that the pool has room for. The limit rises with each refusal and falls
// with each admission, by steps that cancel out at that share.
func (in *intake) admits(glue int, share float64, poolLimit, workers int) bool {
	const step = 1.0 / 64
	share = min(share, float64(max(poolLimit, leastIntake))/float64(leastLife*workers))
	if share >= 1 {
		return true
	}
	if float64(glue) > in.limit {
		in.limit += float64(step * share)
		return false
	}
	in.limit -= float64(step * (1 - share))
	return true
}
