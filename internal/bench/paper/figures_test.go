package paper

import (
	"math"
	"slices"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/internal/bench/page"
)

// handSamples has a run of 1 s, one of 3 s, and one that ended before any search.
func handSamples() []*sample {
	type counters = map[string]uint64
	counted := func(c counters) run { return run{Stats: core.Stats{Counters: c}} }
	return []*sample{{
		path: "a/x.cnf",
		trigger: run{Took: 1, Stats: core.Stats{
			Rounds: 2, ClauseTests: 1000, ScanSeconds: 0.5, Snapshots: 100, SnapshotsDropped: 20, Imports: 160,
			PoolClauses: 400,
			Counters:    counters{"search_imports": 160, "search_imports_triggering": 8, "search_long_imports": 100, "search_long_imports_used": 30},
		}},
		reference: run{Stats: core.Stats{AggregateTests: 2000, AggregatePositives: 200}},
		glue:      counted(counters{"search_long_direct_imports": 10, "search_long_direct_imports_used": 6}),
		probe: counted(counters{
			"gaps_analysis": 10, "gaps_analysis_within_0": 0, "gaps_analysis_within_10": 4, "gaps_analysis_within_100": 8,
			"gaps_propagation": 4, "gaps_propagation_within_10": 3, "gaps_propagation_within_100": 4,
		}),
		subsets: subsetCounts{isTrue: 1, isFalse: 2, isTrue | isFalse: 3, isUnset: 4, isTrue | isUnset: 5, isFalse | isUnset: 15, 7: 20},
	}, {
		path: "b/x.cnf",
		trigger: run{Took: 3, Stats: core.Stats{
			Rounds: 5, ClauseTests: 9000, ScanSeconds: 1.5, Snapshots: 50, Imports: 50, PoolClauses: 800,
			Counters: counters{"search_imports": 50, "search_imports_triggering": 0, "search_long_imports": 50, "search_long_imports_used": 50},
		}},
		reference: run{Stats: core.Stats{AggregateTests: 9000}},
		glue:      counted(counters{"search_long_direct_imports": 0, "search_long_direct_imports_used": 0}),
		probe:     counted(counters{"gaps_analysis": 1000, "gaps_analysis_within_0": 200, "gaps_analysis_within_10": 200, "gaps_analysis_within_100": 400}),
		subsets:   subsetCounts{isUnset: 1000},
	}, {path: "b/easy.cnf", trigger: run{Took: 100}}}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-9 }

func handResult() *result { return (&bench{settings: new(settings), samples: handSamples()}).result() }

func TestSummariesByHand(t *testing.T) {
	want := map[string]summary{
		"analysis_within_10":     {0.3, 0.2, 0.4, 2},
		"analysis_within_100":    {0.6, 0.4, 0.8, 2},
		"propagation_within_10":  {0.75, 0.75, 0.75, 1},
		"propagation_within_100": {1, 1, 1, 1},

		"values_t": {0.01, 0, 0.02, 2}, "values_f": {0.02, 0, 0.04, 2}, "values_tf": {0.03, 0, 0.06, 2}, "values_u": {0.54, 0.08, 1, 2},
		"values_tu": {0.05, 0, 0.1, 2}, "values_fu": {0.15, 0, 0.3, 2}, "values_tfu": {0.2, 0, 0.4, 2},

		// The second formula weighs three times the first.
		"clause_tests_per_second":         {2500, 1000, 3000, 2},
		"clause_tests_per_backend_second": {5000, 2000, 6000, 2},
		"snapshots_dropped":               {0.05, 0, 0.2, 2},
		"aggregate_tests_negative":        {0.975, 0.9, 1, 2},
		"imports_per_snapshot":            {1.25, 1, 2, 2},
		"pool_clauses":                    {700, 400, 800, 2},

		"imports_triggering": {0.025, 0, 0.05, 2},
		// Only the first formula has both kinds.
		"trigger_imports_used": {0.3, 0.3, 0.3, 1},
		"glue_imports_used":    {0.6, 0.6, 0.6, 1},
	}
	figures := handResult().Figures
	if len(figures) != len(want) {
		t.Errorf("got %d figures, want %d", len(figures), len(want))
	}
	for _, f := range figures {
		w := want[f.Key]
		if f.Formulas != w.Formulas || !slices.EqualFunc([]number{f.Mean, f.Least, f.Most}, []number{w.Mean, w.Least, w.Most},
			func(a, b number) bool { return near(float64(a), float64(b)) }) {
			t.Errorf("%s: got %+v, want %+v", f.Key, f.summary, w)
		}
	}
}

func TestGapPlotsByHand(t *testing.T) {
	single, cumulative := handResult().gapCharts()
	expect := func(got page.Series, x, y []float64) {
		t.Helper()
		if !slices.EqualFunc(got.X, x, near) || !slices.EqualFunc(got.Y, y, near) {
			t.Errorf("%s: got %v and %v, want %v and %v", got.Name, got.X, got.Y, x, y)
		}
	}
	expect(cumulative.Series[0], []float64{0, 10, 100}, []float64{10, 30, 60})
	expect(cumulative.Series[2], []float64{10, 100}, []float64{39, 62})
	// 10% have gap 0, 20% are spread over 1 to 10, and 30% over 11 to 100.
	expect(single.Series[0], []float64{0, 5.5, 55.5}, []float64{10, 20.0 / 10, 30.0 / 90})
}

func TestTableByFormula(t *testing.T) {
	const want = `| formula  | seconds | within 10 | within 100 | tests/s | dropped | negative | imports | pool | on arrival | trigger used | glue used |
|----------|--------:|----------:|-----------:|--------:|--------:|---------:|--------:|-----:|-----------:|-------------:|----------:|
| a/x.cnf  |     1.0 |     40.0% |      80.0% |     1 k |   20.0% |   90.00% |   2.000 |  400 |      5.00% |        30.0% |     60.0% |
| b/x.cnf  |     3.0 |     20.0% |      40.0% |     3 k |    0.0% |  100.00% |   1.000 |  800 |      0.00% |            - |         - |
| easy.cnf |   100.0 |         - |          - |       - |       - |        - |       - |    - |          - |            - |         - |
`
	if got := handResult().formulaTable().Markdown(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestQuantity(t *testing.T) {
	for v, want := range map[float64]string{0: "0", 999: "999", 999.7: "1 k", 5.05e6: "5.05 M", 594e6: "594 M", 999.9e6: "1 G", 12.34e9: "12.3 G"} {
		if got := quantity(v); got != want {
			t.Errorf("%v: got %q, want %q", v, got, want)
		}
	}
}
