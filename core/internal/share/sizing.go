package share

import "github.com/trigsat/trigsat/core/internal/proof"

// sizing decides how large the pool may be.
//
// A larger pool makes rounds slower, so more groups pile up for each. The pool
// grows while rounds stay shallow, and otherwise drops its less active half.
// That fits it to a GPU as well as to a tenth of two cores.
type sizing struct {
	limit          int    // clauses
	bytes          int64  // 0 is no bound
	rounds, groups uint64 // the statistics at the last decision
}

// maxStoreBytes keeps the offsets of tails within 32 bits.
const maxStoreBytes = 8 << 30

func (s *scanner) poolIsFull() bool { return s.pool.len() >= s.sizing.limit || s.outOfRoom() }

func (s *scanner) outOfRoom() bool {
	store, bytes := s.pool.store.Bytes(), s.pool.bytes()
	if s.prover.Log != nil {
		bytes += int64(s.pool.len()) * proof.BytesPerClause
	}
	if store > maxStoreBytes || s.sizing.bytes > 0 && bytes > s.sizing.bytes {
		return true
	}
	// A deterministic run must not depend on its device. If that is too small,
	// it fails, and the host takes over.
	device := s.backend.Info().PoolBytes
	return !s.hub.cfg.Deterministic && device > 0 && store > device/4*3
}

// sizePool raises the limit of a full pool, or reduces it. No round is in flight.
func (s *scanner) sizePool() {
	z, opts := &s.sizing, s.hub.opts
	for s.poolIsFull() && s.pool.len() > 0 {
		rounds, groups := s.stats.Rounds-z.rounds, s.stats.Groups-z.groups
		z.rounds, z.groups = s.stats.Rounds, s.stats.Groups
		deep := opts.PoolDepth * float64(rounds) * float64(s.shape.Workers)
		switch {
		case float64(groups) < deep && z.limit < opts.PoolMax && !s.outOfRoom():
			z.limit = min(max(z.limit, s.pool.len())*5/4+1, opts.PoolMax)
			continue
		case float64(groups) > 2*deep:
			z.limit = max(z.limit*3/4, min(opts.PoolMin, z.limit))
		}
		keep := min(s.pool.len(), z.limit) / 2
		s.stats.PoolReductions++
		s.stats.PoolDeleted += uint64(s.pool.len() - keep)
		s.pool.reduce(keep, &s.prover)
	}
}
