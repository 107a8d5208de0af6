package exchange

import (
	"testing"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
)

func TestWorkerHoldsNoPacketUnlessALogHasSomethingForIt(t *testing.T) {
	opts := knob.Defaults[Options]()
	logs := New(Config{Options: &opts, Direct: true, MaxPoolClause: 100})
	author, reader := logs.AddMailbox(), logs.AddMailbox()
	logs.Begin(Stage{})
	subscriber := logs.NewReader(NoLog)
	forPool, direct := Note{Glue: 99, Flags: ForPool}, Note{Glue: 2}
	for i, c := range []struct {
		packets [][]Note
		held    int
	}{{[][]Note{nil, nil}, 0}, {[][]Note{{forPool}}, 0}, {[][]Note{nil, {forPool, direct}, {forPool}}, 1}, {[][]Note{nil}, 0}, {nil, 0}} {
		for _, notes := range c.packets {
			for _, n := range notes {
				author.Outbox.Add([]cnf.Lit{2, 4, 6}, n)
			}
			author.Publish()
		}
		// Holding a packet with any clause, even for a moment, moves the cursor's count.
		before := reader.reader.cursors[0].clauses
		reader.Read(nil)
		if touched := reader.reader.cursors[0].clauses != before; touched != (c.held > 0) {
			t.Errorf("read %d has touched a packet: %v", i, touched)
		}
		if held := len(reader.reader.held); held != c.held || reader.Stats.DroppedUnread != 0 {
			t.Errorf("read %d holds %d packets, and %d clauses count as missed", i, held, reader.Stats.DroppedUnread)
		}
		reader.Release()
		behind, read := subscriber.Behind(), 0
		if subscriber.Read(nil, nil, func(*Packet) { read++ }); read != len(c.packets) || behind != (read > 0) {
			t.Errorf("a subscriber reads %d of %d packets, and was behind: %v", read, len(c.packets), behind)
		}
	}
}
