package wire

// This file has the messages that NATS carries. A member sends a Hello, an Update or a Fetch,
// and the leader replies to each. Only a Broadcast comes from the leader unasked.

import (
	"math"
	"time"

	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	// MaxData is the most bytes of a stream or a transfer that one message carries.
	MaxData = 1 << 19
	// MaxWorkers bounds a node's workers, as package core does.
	MaxWorkers  = 4096
	maxCounters = 1024
	maxCount    = 1 << 30 // of nodes, or of all their workers
)

// Session identifies one stay of a member in a run. The member draws the number at random.
type Session uint64

// Serial numbers the leader's broadcasts, from 1.
type Serial uint64

// Status is the state of a run. Most of the leader's messages repeat the status, so
// that any one of them may be lost.
type Status struct {
	Serial   Serial          // of the last broadcast
	Revision remote.Revision // 0 while there is no formula for the nodes
	Nodes    int             // in the run now, the leader included
	Workers  int             // of those nodes
	Period   uint64          // in ticks
	Budget   uint64          // the literals that the leader broadcasts in a million ticks
	Ended    bool
}

func (s *Status) code(c *coder) {
	number(c, &s.Serial, math.MaxInt64)
	number(c, &s.Revision, math.MaxInt64)
	number(c, &s.Nodes, maxCount)
	number(c, &s.Workers, maxCount)
	number(c, &s.Period, math.MaxInt64)
	number(c, &s.Budget, math.MaxUint32)
	c.flags(&s.Ended)
}

// Hello opens a session. A Hello with no workers only asks whether the leader is there.
type Hello struct {
	Session  Session
	Host     string
	Workers  int
	Counters []string // the names of the counters in the session's updates
}

func (m *Hello) code(c *coder) {
	number(c, &m.Session, math.MaxUint64)
	c.text(&m.Host)
	number(c, &m.Workers, MaxWorkers)
	list(c, &m.Counters, maxCounters, c.text)
}

// Welcome answers Hello.
type Welcome struct {
	Status
	Node        int // the leader is node 1
	FirstWorker int // the index, among all workers, of the member's first worker
	Seed        uint64
	Proof       bool          // the member must send its proof
	Hints       bool          // and that proof must have hints
	Heartbeat   time.Duration // the longest gap between the member's updates
}

func (m *Welcome) code(c *coder) {
	m.Status.code(c)
	number(c, &m.Node, maxCount)
	number(c, &m.FirstWorker, maxCount)
	number(c, &m.Seed, math.MaxUint64)
	c.flags(&m.Proof, &m.Hints)
	number(c, &m.Heartbeat, time.Second)
}

// Update is a member's heartbeat, and carries the next piece of the member's stream of frames.
type Update struct {
	Session  Session
	Offset   uint64 // of Data in the stream
	Data     []byte
	Counters []uint64 // the values of all counters that Hello named, or none
	Leaving  string   // why the session ends, or empty
}

func (m *Update) code(c *coder) {
	number(c, &m.Session, math.MaxUint64)
	number(c, &m.Offset, math.MaxInt64)
	c.bytes(&m.Data, MaxData)
	list(c, &m.Counters, maxCounters, func(n *uint64) { number(c, n, math.MaxInt64) })
	c.text(&m.Leaving)
}

// State is the leader's verdict on a session.
type State uint8

// The states of a session.
const (
	Active   State = iota
	Lost           // the member may open another session
	Expelled       // the member has sent what no working member sends
)

// Receipt answers Update.
type Receipt struct {
	Status
	Offset uint64 // up to which the leader has the stream
	State  State
	Reason string // for a state other than Active
}

func (m *Receipt) code(c *coder) {
	m.Status.code(c)
	number(c, &m.Offset, math.MaxInt64)
	number(c, &m.State, Expelled)
	c.text(&m.Reason)
}

// Fetch asks for a chunk of the transfer that starts at the member's revision.
type Fetch struct {
	Session Session
	From    remote.Revision // 0 for a member that has no formula
	Offset  uint64
	Size    int
}

func (m *Fetch) code(c *coder) {
	number(c, &m.Session, math.MaxUint64)
	number(c, &m.From, math.MaxInt64)
	number(c, &m.Offset, math.MaxInt64)
	number(c, &m.Size, MaxData)
}

// Chunk answers Fetch. A chunk is empty if there is no such transfer.
type Chunk struct {
	Data []byte
	Last bool
}

func (m *Chunk) code(c *coder) {
	c.bytes(&m.Data, MaxData)
	c.flags(&m.Last)
}

// Broadcast has the best clauses of a period, for all nodes.
type Broadcast struct {
	Status
	Parcel *remote.Parcel
}

func (m *Broadcast) code(c *coder) {
	m.Status.code(c)
	c.parcel(&m.Parcel)
}
