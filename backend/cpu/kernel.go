package cpu

import (
	"fmt"
	"strings"

	"github.com/trigsat/trigsat/backend"
)

// kernel is the inner loops for one instruction set. The generic kernel's
// functions say what each does.
type kernel struct {
	name     string
	settle   func(rows []row, slabs []slab, table []verdict, layout *laneLayout)
	pairs    func(q *queue, heads []backend.Lit, table []verdict, first backend.ClauseID, live verdict)
	rest     func(q *queue, table []verdict)
	locate   func(q *queue, starts []uint32, tails []backend.Lit)
	chunk    func(q *queue, tails []backend.Lit, table []verdict)
	snapshot func(masks *[slabGroups]uint32, lits []backend.Lit, index []uint32, slabs []slab, width int)
}

func kernels() []*kernel { return append(vectorKernels(), &generic) }

// Kernels returns the names of the kernels that run here, best first.
func Kernels() []string {
	var names []string
	for _, k := range kernels() {
		names = append(names, k.name)
	}
	return names
}

func chooseKernel(name string) (*kernel, error) {
	for _, k := range kernels() {
		if name == "" || name == "auto" || name == k.name {
			return k, nil
		}
	}
	return nil, fmt.Errorf("there is no %q kernel for this processor; use %s", name, strings.Join(Kernels(), " or "))
}
