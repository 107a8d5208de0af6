package wire

// This file has the messages that NATS carries. A node asks and the leader replies,
// but for Broadcast.

import (
	"math"
	"time"

	"github.com/trigsat/trigsat/core/internal/share/remote"
)

const (
	kindHello kind = iota + 1
	kindWelcome
	kindReport
	kindReceipt
	kindFetch
	kindChunk
	kindBroadcast
	kindProof
	kindClauses
	kindMarks
	kindAnswer
	kindHead
	kindStep
	kindFormula
)

const (
	// MaxData is the most bytes of a stream or a transfer that one message carries.
	MaxData = 1 << 19
	// MaxWorkers bounds a node's workers, as package core does.
	MaxWorkers  = 4096
	maxCounters = 1024
	maxCount    = 1 << 30 // of nodes, or of all their workers
)

// Session names one stay of a node in a run. The node draws it at random.
type Session uint64

// Serial numbers the leader's broadcasts, from 1.
type Serial uint64

// Status is the state of a run. Most of the leader's messages repeat it, so that
// none of them has to arrive.
type Status struct {
	Serial   Serial          // of the last broadcast
	Revision remote.Revision // 0 while there is no formula for the nodes
	Nodes    int             // that are in the run now, with the leader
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
	c.flag(&s.Ended)
}

// Hello opens a session. With no workers it only asks whether the leader is there.
type Hello struct {
	Session  Session
	Host     string
	Workers  int
	Counters []string // the names of those in the session's reports
}

func (*Hello) kind() kind { return kindHello }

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
	FirstWorker int // the index, among all workers, of the node's first
	Seed        uint64
	Proof       bool          // the node is to send one
	Heartbeat   time.Duration // the longest gap between its reports
}

func (*Welcome) kind() kind { return kindWelcome }

func (m *Welcome) code(c *coder) {
	m.Status.code(c)
	number(c, &m.Node, maxCount)
	number(c, &m.FirstWorker, maxCount)
	number(c, &m.Seed, math.MaxUint64)
	c.flag(&m.Proof)
	number(c, &m.Heartbeat, time.Second)
}

// Report is a sign of life, with a piece of the session's stream of frames.
type Report struct {
	Session  Session
	Offset   uint64 // of Data in the stream
	Data     []byte
	Counters []uint64 // none, or all
	Leaving  string   // why the session ends, or empty
}

func (*Report) kind() kind { return kindReport }

func (m *Report) code(c *coder) {
	number(c, &m.Session, math.MaxUint64)
	number(c, &m.Offset, math.MaxInt64)
	c.bytes(&m.Data, MaxData)
	list(c, &m.Counters, maxCounters, func(n *uint64) { number(c, n, math.MaxInt64) })
	c.text(&m.Leaving)
}

// Standing is what the leader makes of a session.
type Standing uint8

// The standings.
const (
	Active   Standing = iota
	Lost              // the node may open another session
	Expelled          // it has sent what no working node sends
)

// Receipt answers Report.
type Receipt struct {
	Status
	Offset   uint64 // up to which the leader has the stream
	Standing Standing
	Reason   string // unless that is Active
}

func (*Receipt) kind() kind { return kindReceipt }

func (m *Receipt) code(c *coder) {
	m.Status.code(c)
	number(c, &m.Offset, math.MaxInt64)
	number(c, &m.Standing, Expelled)
	c.text(&m.Reason)
}

// Fetch asks for a piece of the transfer that leads on from the node's epoch.
type Fetch struct {
	Session Session
	From    remote.Revision // 0 for a node that has no formula
	Offset  uint64
	Size    int
}

func (*Fetch) kind() kind { return kindFetch }

func (m *Fetch) code(c *coder) {
	number(c, &m.Session, math.MaxUint64)
	number(c, &m.From, math.MaxInt64)
	number(c, &m.Offset, math.MaxInt64)
	number(c, &m.Size, MaxData)
}

// Chunk answers Fetch. It is empty if there is no such transfer.
type Chunk struct {
	Data []byte
	Last bool
}

func (*Chunk) kind() kind { return kindChunk }

func (m *Chunk) code(c *coder) {
	c.bytes(&m.Data, MaxData)
	c.flag(&m.Last)
}

// Broadcast has the best clauses of a period, for all nodes.
type Broadcast struct {
	Status
	Parcel *remote.Parcel
}

func (*Broadcast) kind() kind { return kindBroadcast }

func (m *Broadcast) code(c *coder) {
	m.Status.code(c)
	c.parcel(&m.Parcel)
}
