//go:build !amd64

package cdcl

const native = false

func visitNatively(w *Worker) reason { return w.visitPortably() }
