package paper

import (
	"encoding/json"
	"math"

	"github.com/trigsat/trigsat/internal/machine"
)

// formatVersion changes when a JSON key is removed or changes its meaning.
const formatVersion = 1

// result is what the command prints, in the shape of its JSON.
type result struct {
	Version   int                 `json:"version"`
	Trigsat   string              `json:"trigsat"`
	Machine   machine.Description `json:"machine"`
	Workers   int                 `json:"workers"`
	Seconds   float64             `json:"time_limit"`
	Conflicts uint64              `json:"conflict_limit"`
	Seed      uint64              `json:"seed"`
	Knobs     []string            `json:"knobs"`

	Figures  []figure           `json:"figures"`
	Gaps     map[use][]gapPoint `json:"gaps"`
	Formulas []formulaResult    `json:"formulas"`
	Notes    []string           `json:"notes"`
}

type formulaResult struct {
	Path     string            `json:"path"`
	Backend  string            `json:"backend"`
	Device   string            `json:"device"`
	SIMD     string            `json:"simd"`
	Fallback string            `json:"fallback"`
	Trigger  runResult         `json:"trigger_run"`
	Glue     runResult         `json:"glue_run"`
	Probed   runResult         `json:"probed_run"`
	Figures  map[string]number `json:"figures"`
}

type runResult struct {
	Status    string  `json:"status"`
	Seconds   float64 `json:"seconds"`
	Conflicts uint64  `json:"conflicts"`
	Imports   uint64  `json:"imports"` // of both kinds
}

func resultOf(r *run) runResult {
	return runResult{r.Answer.String(), r.Took, r.Conflicts, r.Imports + r.DirectImports}
}

// number is null in JSON where there is none.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (b *bench) result() *result {
	r := &result{
		Version: formatVersion, Trigsat: machine.Version(), Machine: machine.Describe(),
		Workers: b.workers, Seconds: b.limit.Seconds(), Conflicts: b.conflicts, Seed: b.seed,
		Knobs: []string{}, Gaps: map[use][]gapPoint{}, Notes: append([]string{}, b.notes...),
	}
	for _, knob := range b.knobs {
		r.Knobs = append(r.Knobs, knob.String())
	}
	for _, f := range allFigures() {
		f.summary = f.summarize(b.samples)
		r.Figures = append(r.Figures, f)
	}
	for _, u := range uses {
		r.Gaps[u] = gapCurve(b.samples, u)
	}
	for _, s := range b.samples {
		t, values := &s.trigger, map[string]number{}
		for _, f := range r.Figures {
			values[f.Key] = number(f.of(s))
		}
		r.Formulas = append(r.Formulas, formulaResult{
			Path: s.path, Backend: t.Backend, Device: t.Device, SIMD: t.SIMD, Fallback: t.Fallback,
			Trigger: resultOf(t), Glue: resultOf(&s.glue), Probed: resultOf(&s.probe), Figures: values,
		})
	}
	return r
}
