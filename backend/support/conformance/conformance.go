// Package conformance has the scenarios that every backend must pass. Each makes
// the same calls on the backend and on the reference scan, with seeded random
// clauses and snapshots, and requires the same reports. Package backendtest runs
// them as tests, and "trigsat devices --test" on a user's devices.
package conformance

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"github.com/trigsat/trigsat/backend"
)

// Scenario is one way of using a backend.
type Scenario struct {
	Name string
	// Alone says that it needs a new backend, or leaves one that only Close works on.
	Alone bool
	run   func(*pair)
}

// failure is the panic that ends a scenario.
type failure struct{ error }

func (p *pair) fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

// Run returns the first thing that the backend does wrong. The full size has
// larger pools and more rounds.
func (s Scenario) Run(tested backend.TriggerBackend, full bool) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	// The name is the seed, so that a new scenario changes no other.
	seed := fnv.New64a()
	_, _ = seed.Write([]byte(s.Name)) // a hash never fails
	s.run(&pair{tested: tested, full: full, rng: rand.New(rand.NewPCG(seed.Sum64(), 1))})
	return nil
}
