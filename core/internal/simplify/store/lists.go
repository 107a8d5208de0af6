package store

import (
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/flat"
)

// Lists keeps one growing list for each literal, all in one array.
type Lists[T any] struct {
	Extents []Extent
	Items   []T
}

// Extent is one list's place in the array.
type Extent struct{ Start, Size, Room uint32 }

// LayOut empties the lists, and gives each the room that its extent asks for.
func (t *Lists[T]) LayOut(f *Formula) {
	total := 0
	for i := range t.Extents {
		s := &t.Extents[i]
		s.Start, s.Size = uint32(total), 0
		total += int(s.Room)
		if i%4 == 0 {
			f.Tick(1)
		}
	}
	if total > cap(t.Items) {
		f.fit(total + total/2)
		release(&t.Items)
		t.Items = flat.Make[T](total, total/2)
	}
	t.Items = t.Items[:total]
}

// of returns a literal's list. A push to any list may leave it a stale copy.
func (t *Lists[T]) of(l cnf.Lit) []T {
	s := &t.Extents[l]
	return t.Items[s.Start : s.Start+s.Size]
}

// place appends to a list that is known to have room.
func (t *Lists[T]) place(l cnf.Lit, item T) {
	s := &t.Extents[l]
	t.Items[s.Start+s.Size] = item
	s.Size++
}

// Push appends to a list, which moves to the array's end if it is full.
func (t *Lists[T]) Push(f *Formula, l cnf.Lit, item T) {
	if s := &t.Extents[l]; s.Size == s.Room {
		start, room := len(t.Items), int(s.Room+s.Room/2+3)
		t.Items = Grown(f, t.Items, room)[:start+room]
		f.Tick(1 + copy(t.Items[start:], t.of(l))/16)
		s.Start, s.Room = uint32(start), uint32(room)
	}
	t.place(l, item)
}

func (t *Lists[T]) release() {
	release(&t.Extents)
	release(&t.Items)
}

// Truncate keeps the first items of a list.
func (t *Lists[T]) Truncate(l cnf.Lit, size int) { t.Extents[l].Size = uint32(size) }

// NewLists returns a list for each literal, with no room yet, that lasts as long
// as the technique in hand.
func NewLists[T any](f *Formula) *Lists[T] {
	t := &Lists[T]{Extents: Temporary[Extent](f, len(f.Counts))}
	Own(f, &t.Items)
	return t
}
