package differ

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/internal/gen"
)

// BackendKind names what runs the trigger test in a case.
type BackendKind string

// The honest backends.
const (
	CPU       BackendKind = "cpu"
	Reference BackendKind = "reference"
	// Remote is the reference scan posing as a device, whose rounds the solver
	// overlaps with the search.
	Remote BackendKind = "remote"
	// Device is whatever Tester.OpenDevice gives.
	Device BackendKind = "device"
)

// The hostile backends. None may change an answer.
const (
	Random     BackendKind = "random"       // well-formed reports, whether they trigger or not
	OutOfRange BackendKind = "out-of-range" // any bits in ids, groups, masks and epochs
	Silent     BackendKind = "silent"       // no reports
	Echoing    BackendKind = "echoing"      // true reports twice, and those of earlier rounds
	Failing    BackendKind = "failing"      // an error, sooner or later
)

var hostileKinds = []BackendKind{Random, OutOfRange, Silent, Echoing, Failing}

func (k BackendKind) hostile() bool { return slices.Contains(hostileKinds, k) }

// impostor is the reference scan, with its answers bent as its kind says.
type impostor struct {
	backend.Reference
	kind    BackendKind
	onHost  bool
	rng     *rand.Rand
	clauses int
	rounds  []*backend.Round // in flight, oldest first
	earlier []backend.Report
}

func newImpostor(kind BackendKind, seed uint64) *impostor {
	rng := gen.Rand(seed)
	return &impostor{kind: kind, rng: rng, onHost: kind != Remote && oneIn(rng, 2)}
}

func (b *impostor) Info() backend.Info {
	return backend.Info{Backend: string(b.kind), Device: "impostor", OnHost: b.onHost}
}

// fault is a Failing backend's occasional error.
func (b *impostor) fault() error {
	if b.kind == Failing && oneIn(b.rng, 16) {
		return errors.New("the device has failed")
	}
	return nil
}

func (b *impostor) Reset(shape backend.Shape) error {
	b.rounds = nil
	return errors.Join(b.Reference.Reset(shape), b.fault())
}

func (b *impostor) Upload(store *backend.Store) error {
	b.clauses = store.Len()
	return errors.Join(b.Reference.Upload(store), b.fault())
}

func (b *impostor) Launch(round *backend.Round) error {
	if err := b.Reference.Launch(round); err != nil {
		return err
	}
	b.rounds = append(b.rounds, round)
	return b.fault()
}

func (b *impostor) Collect(buf []backend.Report) (backend.Outcome, error) {
	out, err := b.Reference.Collect(buf)
	if err != nil {
		return out, err
	}
	round := b.rounds[0]
	b.rounds = b.rounds[1:]
	switch b.kind {
	case Random:
		out.Reports = b.invent(out.Reports[:0], round)
	case OutOfRange:
		out.Reports = b.invent(out.Reports, round)
		b.garble(&out, round)
	case Silent:
		out.Reports = nil
	case Echoing:
		fresh := slices.Clone(out.Reports)
		out.Reports, b.earlier = slices.Concat(b.earlier, fresh, fresh), fresh
	}
	return out, b.fault()
}

func (b *impostor) invent(reports []backend.Report, round *backend.Round) []backend.Report {
	for range min(b.rng.IntN(12), b.clauses*len(round.Groups)) {
		group := b.rng.IntN(len(round.Groups))
		reports = append(reports, backend.Report{
			Clause: backend.ClauseID(b.rng.IntN(b.clauses)),
			Group:  uint32(group),
			Mask:   b.rng.Uint32()&round.Groups[group].Mask() | 1,
		})
	}
	return reports
}

func (b *impostor) garble(out *backend.Outcome, round *backend.Round) {
	beyond := func(limit int) uint32 { return oneOf(b.rng, uint32(limit), 1<<31, ^uint32(0), b.rng.Uint32()) }
	for i := range out.Reports {
		switch r := &out.Reports[i]; b.rng.IntN(4) {
		case 0:
			r.Clause = backend.ClauseID(beyond(b.clauses))
		case 1:
			r.Group = beyond(len(round.Groups))
		case 2:
			r.Mask = beyond(0)
		}
	}
	if oneIn(b.rng, 8) {
		out.Epoch, out.Positives = beyond(int(out.Epoch)+1), b.rng.Uint64()
	}
}
