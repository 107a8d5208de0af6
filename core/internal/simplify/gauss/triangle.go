package gauss

import (
	"slices"

	"github.com/trigsat/trigsat/core/internal/cnf"
)

// triangulate orders the rows and columns of a matrix that is not filled yet, and returns
// the size of its triangle. In that, the pivot of row i is column i, and the row's other
// columns are earlier pivots or come after all of them.
//
// The next row is always one with the fewest open columns. One of those becomes its pivot,
// and the others are put off. A row whose columns are all taken by others stays outside.
func (s *system) triangulate(m *matrix) int {
	if len(m.joins) == 1 {
		return min(1, len(m.columns))
	}
	// The rows of a column are a list in entries, whose entry 0 ends it. A taken column has none.
	type entry struct{ row, next uint32 }
	entries, heads := make([]entry, 1), make([]uint32, 1+len(m.columns))
	open, longest := make([]int, len(m.joins)), 0
	for i, j := range m.joins {
		vars := s.joins[j].sum.vars
		s.Tick(1 + len(vars))
		open[i], longest = len(vars), max(longest, len(vars))
		for _, v := range vars {
			head := &heads[s.places[v].bit]
			entries = append(entries, entry{uint32(i), *head})
			*head = uint32(len(entries) - 1)
		}
	}
	// A row is listed under each number of open columns that it has had.
	byOpen := make([][]uint32, 1+longest)
	for i, n := range slices.Backward(open) {
		byOpen[n] = append(byOpen[n], uint32(i))
	}
	var joins []uint32
	var pivots, putOff []cnf.Var
	inside := make([]bool, len(m.joins))
	for fewest := 1; fewest <= longest; {
		s.Tick(1)
		last := len(byOpen[fewest]) - 1
		if last < 0 {
			fewest++
			continue
		}
		i := byOpen[fewest][last]
		byOpen[fewest] = byOpen[fewest][:last]
		if open[i] != fewest {
			continue
		}
		inside[i], joins = true, append(joins, m.joins[i])
		for _, v := range s.joins[m.joins[i]].sum.vars {
			s.Tick(1)
			head := &heads[s.places[v].bit]
			if *head == 0 {
				continue
			}
			if len(pivots) < len(joins) {
				pivots = append(pivots, v)
			} else {
				putOff = append(putOff, v)
			}
			for ; *head != 0; *head = entries[*head].next {
				s.Tick(1)
				row := entries[*head].row
				open[row]--
				if n := open[row]; n > 0 && row != i {
					byOpen[n], fewest = append(byOpen[n], row), min(fewest, n)
				}
			}
		}
	}
	for i, j := range m.joins {
		if !inside[i] {
			joins = append(joins, j)
		}
	}
	m.joins, m.columns = joins, slices.Concat(pivots, putOff)
	s.Tick(len(m.joins)/8 + len(m.columns))
	for i, v := range m.columns {
		s.places[v].bit = uint32(1 + i)
	}
	return len(pivots)
}
