package share

// A pool on the host takes its cycles from the search, and most of them for
// entering clauses and snapshots, not for testing. So where the best clauses go
// straight to all anyway, it is lean: it takes only the clauses of lowest glue,
// and only some snapshots. A device gets everything.

// lean reports whether the pool is lean at present. A deterministic run must not
// depend on its device, so there it always is.
func (h *Hub) lean() bool {
	return h.scanner != nil && h.cfg.Direct && (h.cfg.Deterministic || h.scanner.backend.Info().OnHost)
}

// intake follows a quantile of one worker's glues.
type intake struct{ limit float64 }

func newIntake() intake { return intake{limit: 6} }

// admits reports whether a glue is among the given share of the lowest. The
// limit rises with each refusal and falls with each admission, by steps that
// cancel at that share.
func (in *intake) admits(glue int, share float64) bool {
	const step = 1.0 / 64
	if share < 1 && float64(glue) > in.limit {
		in.limit += float64(step * share)
		return false
	}
	in.limit -= float64(step * (1 - share))
	return true
}
