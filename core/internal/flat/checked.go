//go:build debug || race

package flat

// Checked says whether At checks its index.
const Checked = true
