package formula

// This file has the watch lists with which the extension and the check of a model find the clauses that a change
// may have broken. A clause watches one true literal, and needs a look only when that literal becomes false.

import "github.com/trigsat/trigsat/core/internal/flat"

// watches has, for each variable, a linked list of the clauses that watch one of its literals.
type watches struct {
	first []watcher // by id
	next  []watcher // by watcher; entry 0 is unused
}

// watcher numbers the clauses from 1, in the order in which they were added.
type watcher uint32

// add returns the next clause's number. It watches nothing yet.
func (ws *watches) add() watcher {
	ws.next = flat.Extend(ws.next, max(len(ws.next), 1)+1)
	return watcher(len(ws.next) - 1)
}

func (ws *watches) watch(c watcher, v id) {
	if int(v) >= len(ws.first) {
		ws.first = flat.Extend(ws.first, int(v)+1)
	}
	ws.next[c], ws.first[v] = ws.first[v], c
}

// take empties a variable's list, and yields the clauses that were in it.
func (ws *watches) take(v id, yield func(watcher)) {
	if int(v) >= len(ws.first) {
		return
	}
	c := ws.first[v]
	ws.first[v] = 0
	for c != 0 {
		next := ws.next[c]
		yield(c)
		c = next
	}
}

func (ws *watches) bytes() int64 { return flat.Bytes(ws.first) + flat.Bytes(ws.next) }
