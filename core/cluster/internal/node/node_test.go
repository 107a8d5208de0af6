package node

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

func TestInboxAcknowledgesOnlyWhatItNoLongerHolds(t *testing.T) {
	var in Inbox
	put := func(serial wire.Serial, revision remote.Revision) {
		p := &remote.Parcel{Revision: revision}
		p.Add([]cnf.Lit{2}, 1)
		in.Put(&wire.Broadcast{Status: wire.Status{Serial: serial}, Parcel: p})
	}
	put(1, 1)
	put(3, 2)
	put(2, 2) // overtaken
	put(6, 3)
	got := fmt.Sprint(in.Watermark(), len(in.Receive(2)), in.Watermark())
	in.Absorbed()
	got += fmt.Sprint(";", in.Watermark(), len(in.Receive(3)), in.Watermark())
	in.Absorbed()
	if got += fmt.Sprint(";", in.Watermark()); got != "0 1 2;5 1 5;6" {
		t.Errorf("watermarks and parcels: %s", got)
	}
}

func TestTrafficStaysBoundedAsNodesAreAdded(t *testing.T) {
	opts := knob.Defaults[remote.Options]()
	// Literals and messages for each tick, of one node and of all.
	traffic := func(nodes, workers int) (literals, allLiterals, allMessages float64) {
		s := wire.Status{Nodes: nodes, Workers: nodes * workers}
		SetTerms(&s, &opts)
		literals = Budget(s) + Terms(s, workers).Budget
		return literals, literals * float64(nodes), float64(nodes) / float64(s.Period)
	}
	for _, workers := range []int{1, 64} {
		few, _, fewMessages := traffic(8, workers)
		for _, nodes := range []int{32, 1000, 100_000} {
			if one, all, messages := traffic(nodes, workers); one > 2*few || all > 1.1*opts.RemoteTotal/knobTicks || messages > 1.01*fewMessages {
				t.Errorf("%d nodes of %d workers: %g literals each, %g in all, %g messages; 8 have %g each and %g messages",
					nodes, workers, one, all, messages, few, fewMessages)
			}
		}
	}
}

func TestFullInboxDropsItsOldestBroadcasts(t *testing.T) {
	const size, fitting = 1 << 12, MaxQueued >> 12
	parcel := &remote.Parcel{Revision: 1}
	for range size {
		parcel.Add([]cnf.Lit{2}, 1)
	}
	var in Inbox
	for serial := range wire.Serial(fitting + 3) {
		in.Put(&wire.Broadcast{Status: wire.Status{Serial: serial + 1}, Parcel: parcel})
	}
	if f := in.Traffic(nil); in.Watermark() != 3 || len(in.Receive(1)) != fitting || f.Dropped != 3*size || f.RemoteClauses != (fitting+3)*size {
		t.Errorf("the watermark is %d, with %+v", in.Watermark(), f)
	}
}

func TestSignalIsKeptOnceForALaterWait(t *testing.T) {
	signal := make(Signal, 1)
	signal.Raise()
	signal.Raise()
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if !Wait(t.Context(), signal) || len(signal) > 0 || Wait(ended, signal) || Sleep(ended, time.Hour) {
		t.Error("two raises do not make one wake-up, or a wait outlasts its context")
	}
}
