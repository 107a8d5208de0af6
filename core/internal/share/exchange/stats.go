package exchange

// This file has the counters of sharing. Each worker and each subscriber counts in a copy
// of its own, and the copies are summed.

import "time"

// Stats are the counters of sharing.
type Stats struct {
	Snapshots, SnapshotsDropped        uint64
	Rounds, Groups, Changes            uint64
	ClauseTests                        uint64
	AggregateTests, AggregatePositives uint64
	// Snapshots have walked so many literals of trails, and flipped so many that they record.
	TrailLiterals, Flips uint64
	// SnapshotTicks is the workers' time for taking snapshots and making groups of them.
	SnapshotTicks uint64
	// ScanTicks is what the workers' own scans add to the span.
	ScanTicks, ScanNanoseconds uint64
	// Reports counts those that passed the checks, and ReportsInvalid the rest.
	Reports, ReportsInvalid uint64

	PoolAdded, PoolDeleted, PoolReductions   uint64
	PoolClauses, PoolVariables, PoolRewrites uint64

	// Clauses that a node has sent to the others, taken from them, and refused.
	RemoteSent, RemoteTaken, RemoteInvalid uint64

	// Every clause that misses a reader is in one of these, once for each reader.
	DroppedOverBudget uint64 // better clauses had used up the reader's budget
	DroppedUnread     uint64 // the clause left its log before the reader came
	DroppedFull       uint64 // an outbox, an inbox or the pool had no room
}

// Figures are the counters and costs that belong to no one worker.
type Figures struct {
	Stats Stats
	Bytes int64 // of memory
	// Serial is the processor time of the busiest job that one thread does for all workers.
	Serial time.Duration
}
