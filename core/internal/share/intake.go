package share

// Most of what the pool gains is from clauses that the workers have deleted, or never took.
// So a clause has to stay there far longer than in a worker, and a pool on the CPU is
// small. Each worker offers it only its lowest glues. Among very many workers it offers
// fewer still, so that they last for leastLife conflicts, and one thread can enter them.
const leastLife = 2000

// offers reports whether a clause is one for the pool.
func (p *Port) offers(size, glue int) bool {
	h, s := p.hub, &p.scans
	switch {
	case h.pool == nil || size > h.opts.PoolSize:
		return false
	case !h.cfg.Direct:
		return true
	case size <= 2:
		return false
	case s.eager || s.view == nil:
		return true
	}
	lasting := float64(max(s.view.limit, leastIntake)) / float64(leastLife*len(h.ports))
	return p.intake.admits(glue, min(h.opts.ScanIntake, lasting))
}

// leastIntake is the pool size below which the rate falls no further.
const leastIntake = 10_000

// intake follows a quantile of one worker's glues.
type intake struct{ limit float64 }

func newIntake() intake { return intake{limit: 6} }

// admits reports whether a glue is among the given share of the lowest. The
// limit rises with each refusal and falls with each admission, by steps that
// cancel at that share.
func (in *intake) admits(glue int, share float64) bool {
	const step = 1.0 / 64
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
