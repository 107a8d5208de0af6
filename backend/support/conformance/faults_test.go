package conformance

import (
	"slices"
	"testing"

	"github.com/trigsat/trigsat/backend"
)

// faulty is the reference with a fault that a real backend might have.
type faulty struct {
	backend.Reference
	launch  func(*backend.Group)
	collect func([]backend.Report) []backend.Report
	clause  func([]backend.Lit) []backend.Lit
	copied  backend.Store
}

func (f *faulty) Upload(store *backend.Store) error {
	if f.clause == nil {
		return f.Reference.Upload(store)
	}
	f.copied.Clear()
	for id := range backend.ClauseID(store.Len()) {
		f.copied.Add(f.clause(store.AppendClause(nil, id)))
	}
	return f.Reference.Upload(&f.copied)
}

func (f *faulty) Launch(round *backend.Round) error {
	changed := backend.Round{Epoch: round.Epoch, Groups: slices.Clone(round.Groups)}
	for i := 0; f.launch != nil && i < len(changed.Groups); i++ {
		f.launch(&changed.Groups[i])
	}
	return f.Reference.Launch(&changed)
}

func (f *faulty) Collect(buf []backend.Report) (backend.Outcome, error) {
	out, err := f.Reference.Collect(buf)
	if f.collect != nil {
		out.Reports = f.collect(out.Reports)
	}
	return out, err
}

func TestTheSmallSuiteCatchesFaults(t *testing.T) {
	type reports = []backend.Report
	drop := func(lost func(backend.Report) bool) *faulty {
		return &faulty{collect: func(r reports) reports { return slices.DeleteFunc(r, lost) }}
	}
	faults := map[string]*faulty{
		"PartFilledGroups": {launch: func(g *backend.Group) { g.Snapshots = backend.GroupSize }},
		"ClauseLengths":    {clause: func(lits []backend.Lit) []backend.Lit { return lits[:min(len(lits), 64)] }},
		"Overflow":         {collect: func(r reports) reports { return r[:min(len(r), 8192)] }},
		"TwoInFlight":      {collect: func(r reports) reports { return append(r, r[:min(len(r), 1)]...) }},
		"GroupCounts":      drop(func(r backend.Report) bool { return r.Group == 1023 }),
		"ManyWorkers":      drop(func(r backend.Report) bool { return r.Group >= 64 }),
		"Growth":           drop(func(r backend.Report) bool { return r.Clause >= 512 }),
	}
	for _, s := range Scenarios {
		if f := faults[s.Name]; f != nil {
			delete(faults, s.Name)
			if s.Run(f, false) == nil {
				t.Errorf("%s lets its fault pass", s.Name)
			}
		}
	}
	for name := range faults {
		t.Errorf("there is no scenario %s", name)
	}
}
