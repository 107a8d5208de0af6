// Package backend defines the trigger test and the devices that run it.
//
// A clause triggers on a snapshot of a worker's partial assignment when it
// would have been unit or in conflict there: none of its literals is true and
// at most one is unset (Nicolas Prevot, "GpuShareSat: a SAT solver using the
// GPU for clause sharing").
//
// The host keeps the pool's clauses in one [Store], whose bytes every backend
// reads. It sends snapshots in a [Round], as groups of up to 32 differences. A
// [TriggerBackend] tests every clause against every snapshot and answers with
// a [Report] for each clause and group that trigger. [Reference] is the plain
// scan that all others must agree with.
//
// A backend only advises. The solver checks each report and takes the literals
// from its own copy, so a broken device costs time and never an answer.
package backend
