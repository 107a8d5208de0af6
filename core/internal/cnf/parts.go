package cnf

// This file lets several threads add clauses to one list.

// AddParts appends the clauses that fill adds to some empty lists, one list after another. Each list
// is a part of c's own spare room, and must get at most the given number of clauses and literals together.
func (c *List[L]) AddParts(sizes []int, fill func(parts []List[L])) {
	total := 0
	for _, size := range sizes {
		total += size
	}
	c.Grow(0, total)
	parts, at := make([]List[L], len(sizes)), len(c.words)
	for i, size := range sizes {
		parts[i].words = c.words[at : at : at+size]
		at += size
	}
	fill(parts)
	for _, part := range parts {
		end := len(c.words)
		c.words, c.count = c.words[:end+len(part.words)], c.count+part.count
		if len(part.words) > 0 && &c.words[end] != &part.words[0] {
			copy(c.words[end:], part.words) // An earlier part has left a gap.
		}
	}
}
