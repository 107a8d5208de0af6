package gen

// Planning moves robots across a square floor, one cell up, down or sideways
// in a step, and never two on one cell. They start side by side in one corner
// and must end in the same order in the opposite one. With 1 <= robots <= side,
// it is satisfiable if steps >= 2*side-1-robots.
//
// It has about side*side*robots*steps*(4+robots/2) clauses.
func Planning(side, robots, steps int) Recipe {
	return func(b *Builder) {
		now := b.placeRobots(side, robots)
		for robot, at := range now {
			b.Clause(at[robot])
		}
		for range steps {
			next := b.placeRobots(side, robots)
			for robot := range robots {
				b.move(side, now[robot], next[robot])
			}
			now = next
		}
		for robot, at := range now {
			b.Clause(at[side*side-robots+robot])
		}
	}
}

// placeRobots returns, by robot and cell, the literals of one moment.
func (b *Builder) placeRobots(side, robots int) [][]Lit {
	at := make([][]Lit, robots)
	for robot := range at {
		at[robot] = b.Vars(side * side)
		rows, columns := b.Vars(side), b.Vars(side)
		b.atMostOne(rows)
		b.atMostOne(columns)
		for cell, l := range at[robot] {
			b.Clause(-l, rows[cell/side])
			b.Clause(-l, columns[cell%side])
		}
	}
	visitors := make([]Lit, robots)
	for cell := range side * side {
		for robot := range at {
			visitors[robot] = at[robot][cell]
		}
		b.atMostOne(visitors)
	}
	return at
}

// move lets a robot stay or go to a neighbouring cell.
func (b *Builder) move(side int, from, to []Lit) {
	for cell, l := range from {
		clause := append(make([]Lit, 0, 6), -l, to[cell])
		if cell >= side {
			clause = append(clause, to[cell-side])
		}
		if cell+side < len(to) {
			clause = append(clause, to[cell+side])
		}
		if cell%side > 0 {
			clause = append(clause, to[cell-1])
		}
		if cell%side < side-1 {
			clause = append(clause, to[cell+1])
		}
		b.Clause(clause...)
	}
}
