package fraig

// This file simulates the circuit, and keeps the nodes in classes that no pattern has told apart.
//
// One batch of patterns is open at a time. Its patterns start out random, and counterexamples overwrite them.
// The open batch is simulated only up to the level that is being swept, and then once over the whole
// circuit when it is full. So each node has two classes: that of the closed batches, and that of all.

import (
	"math/bits"
	"math/rand/v2"

	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/simplify/gates"
	"github.com/trigsat/trigsat/core/internal/simplify/store"
)

// signal has a node's value under each pattern of a batch.
type signal [4]uint64

const batchPatterns = 64 * len(signal{})

// signalOf returns a literal's four words apart, so that they stay in registers.
func signalOf(values []signal, l cnf.Lit) (a, b, c, d uint64) {
	s, flip := &values[l.Var()], -uint64(l&1)
	return s[0] ^ flip, s[1] ^ flip, s[2] ^ flip, s[3] ^ flip
}

// agree reports whether two literals are equal under all patterns.
func agree(values []signal, x, y cnf.Lit) bool {
	a, b, c, d := signalOf(values, x^y&1)
	s := &values[y.Var()]
	return (a^s[0])|(b^s[1])|(c^s[2])|(d^s[3]) == 0
}

// evaluate sets the value of a gate's output.
func evaluate(values []signal, g *gates.Gate, inputs []cnf.Lit) {
	a, b, c, d := signalOf(values, inputs[0])
	switch g.Kind {
	case gates.And:
		for _, l := range inputs[1:] {
			p, q, r, s := signalOf(values, l)
			a, b, c, d = a&p, b&q, c&r, d&s
		}
	case gates.Xor:
		for _, l := range inputs[1:] {
			p, q, r, s := signalOf(values, l)
			a, b, c, d = a^p, b^q, c^r, d^s
		}
	default:
		p, q, r, s := signalOf(values, inputs[1])
		w, x, y, z := signalOf(values, inputs[2])
		a, b, c, d = a&p|w&^a, b&q|x&^b, c&r|y&^c, d&s|z&^d
	}
	out, flip := &values[g.Out.Var()], -uint64(g.Out&1)
	out[0], out[1], out[2], out[3] = a^flip, b^flip, c^flip, d^flip
}

type simulation struct {
	*store.Formula
	*circuit
	values []signal // by node, in the open batch
	// A class is named by its first node. By node, leaders has the literal of that node which has equalled it in the
	// closed batches, and twins the same for the open batch too. Leaders is nil until there is a pattern.
	leaders, twins cnf.Renumbering
	split          []cnf.Var // a hash table of the nodes that lead a class only because of the open batch
	used           []uint32  // the places in split that are taken
	reached        cnf.Var   // the first node that is not simulated
	examples       int       // counterexamples in the open batch
	random         *rand.PCG
}

func newSimulation(f *store.Formula, c *circuit) *simulation {
	size, places := int(c.size()), 1
	for 2*places < 3*size {
		places *= 2
	}
	s := &simulation{
		Formula: f, circuit: c, values: store.Temporary[signal](f, size), twins: store.Temporary[cnf.Lit](f, size),
		split: store.Temporary[cnf.Var](f, places), used: store.Temporary[uint32](f, size)[:0],
		random: rand.NewPCG(uint64(f.History.Runs), 0),
	}
	s.openBatch()
	return s
}

// randomSignal draws values. In half of the patterns the signal is mostly true or mostly false, so that
// wide conjunctions are not always false.
func randomSignal(random *rand.PCG) signal {
	r := random.Uint64()
	quarter := r & random.Uint64()
	rare := quarter & bits.RotateLeft64(quarter, 23)
	return signal{r, random.Uint64(), rare, ^bits.RotateLeft64(rare, 41)}
}

// openBatch draws new patterns.
func (s *simulation) openBatch() {
	s.Tick(int(s.ends[0]))
	for n := range s.values[1:s.ends[0]] {
		s.values[1+n] = randomSignal(s.random)
		if few := s.Opts.FraigPatterns; few < 64 {
			s.values[1+n] = signal{s.values[1+n][0] >> (64 - few)}
		}
	}
	s.examples = 0
	s.rewind()
}

// addExample gives some inputs their values, in one pattern of each word. Pre: the batch is not full.
func (s *simulation) addExample(inputs []cnf.Lit) {
	s.Tick(1 + len(inputs)/2)
	bit := uint64(1) << s.examples
	for _, l := range inputs {
		value := &s.values[l.Var()]
		for w := range value {
			value[w] = value[w]&^bit | bit&(uint64(l&1)-1)
		}
	}
	s.examples++
}

func (s *simulation) full() bool { return s.examples == 64 }

// rewind forgets what the open batch has told apart, so that it can be simulated again.
func (s *simulation) rewind() {
	s.Tick(len(s.used) / 4)
	for _, at := range s.used {
		s.split[at] = 0
	}
	s.used, s.reached = s.used[:0], 1
}

// advance simulates the open batch up to a node, and finds the twins of the nodes before it.
func (s *simulation) advance(end cnf.Var) {
	const piece = 1 << 12
	first := s.leaders == nil
	if first {
		s.leaders = store.Temporary[cnf.Lit](s.Formula, len(s.values))
	}
	for s.reached < end {
		from, to := s.reached, min(s.reached+piece, end)
		work := 0
		for n := from; n < to; n++ {
			if g := &s.Gates[n]; g.Kind != gates.None {
				evaluate(s.values, g, s.InputsOf(g))
				work += int(g.Arity)
			} else if n >= s.ends[0] {
				value := &s.values[n]
				value[0], value[1], value[2], value[3] = signalOf(s.values, s.equal[n])
				continue
			}
			if first {
				s.leaders[n] = cnf.False ^ cnf.Lit(s.values[n][0]&1)
			}
			if s.twins[n] = s.leaders[n]; s.leaders[n] != n.Pos() && !agree(s.values, n.Pos(), s.leaders[n]) {
				s.twins[n] = s.findTwin(n)
				work += 8
			}
		}
		s.reached = to
		s.Tick(int(to-from)/16 + work/4)
	}
}

// findTwin returns the first node that has left the same class in the same way, or else enters this one.
func (s *simulation) findTwin(n cnf.Var) cnf.Lit {
	const odd = 0x9e3779b97f4a7c15
	leader := s.leaders[n]
	own := n.Pos() ^ leader&1
	a, b, c, d := signalOf(s.values, own)
	hash := uint64(leader.Var())
	for _, word := range [...]uint64{a, b, c, d} {
		hash = (hash ^ word) * odd
		hash ^= hash >> 32
	}
	for at := hash * odd >> 32; ; at++ {
		at &= uint64(len(s.split) - 1)
		other := s.split[at]
		if other == 0 {
			s.split[at], s.used = n, append(s.used, uint32(at))
			return n.Pos()
		}
		if sign := s.leaders[other] ^ leader; sign <= 1 && agree(s.values, n.Pos(), other.Pos()^sign) {
			return other.Pos() ^ sign
		}
	}
}

// closeBatch simulates the open batch over the whole circuit. Its values stay until the next is opened.
func (s *simulation) closeBatch() {
	if s.examples > 0 {
		s.rewind()
	}
	s.advance(s.size())
	s.Tick(len(s.twins) / 16)
	copy(s.leaders, s.twins)
}
