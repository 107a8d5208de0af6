package cnf

// Shared is a learned clause on its way to a worker.
type Shared struct {
	Lits []Lit
	Glue int
	// Reported says that it triggered, rather than being sent straight to all.
	Reported bool
}

// Hash returns a hash of a clause that does not depend on its literals' order.
// Clauses that differ may collide, so it serves heuristics only.
func Hash(lits []Lit) uint64 {
	var sum uint64
	for _, l := range lits {
		x := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		x ^= x >> 29
		x *= 0xbf58476d1ce4e5b9
		sum += x ^ x>>32
	}
	return sum
}
