// Package support has no code of its own. The packages in this folder are not for users,
// and may change in any release.
//
// The backends share them with the solver and the benchmarks. They are public only because
// Go's rule on folders named internal leaves no other way: backend/internal is closed to
// core, and backend must not import the top-level internal, which lies above it.
package support
