package cpu

import (
	"fmt"
	"strings"

	"github.com/trigsat/trigsat/backend"
)

// kernel is the inner loops for one instruction set. The generic kernel's
// functions say what each does.
type kernel struct {
	name   string
	sieves []*sieve // by rising width, from narrow
}

// sieve is the loops for bands of one width.
type sieve struct {
	width  int // groups
	paint  func(cells []uint64, index []uint32, rows []row, changes []backend.Change, at *stroke)
	heads  func(q *queue, b *band, heads []backend.Lit, places []uint32)
	locate func(q *queue, places, starts []uint32, tails []backend.Lit)
	chunk  func(q *queue, b *band, tails []backend.Lit)
}

// sieveFor returns the narrowest sieve that takes the groups at once, or else
// the widest.
func (k *kernel) sieveFor(groups int) *sieve {
	for _, s := range k.sieves {
		if s.width >= groups {
			return s
		}
	}
	return k.sieves[len(k.sieves)-1]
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
