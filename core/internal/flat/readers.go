package flat

import "sync/atomic"

// Readers counts the holders of arrays that several share. Released pages read as zero, so a
// late reader would go wrong without a crash. Only the last holder may therefore release the
// arrays. A holder that never leaves only leaves them to the collector.
//
// The zero value counts one holder, the arrays' maker. All methods are safe at any time.
type Readers struct{ others atomic.Int64 }

// Join counts one more holder. Only a holder may call it.
func (r *Readers) Join() { r.others.Add(1) }

// Leave counts one holder less, and reports whether that was the last.
func (r *Readers) Leave() bool { return r.others.Add(-1) < 0 }
