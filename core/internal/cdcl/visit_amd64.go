package cdcl

import "github.com/trigsat/trigsat/core/internal/flat"

// native says that visitNatively may be used. A checked build wants its checks.
const native = !flat.Checked

// visitNatively is visitPortably with its state in registers, and with prefetches.
//
//go:noescape
func visitNatively(w *Worker) reason
