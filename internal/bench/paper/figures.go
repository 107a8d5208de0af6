package paper

import (
	"fmt"
	"math"
)

// none is a figure that the paper does not give, or that a formula does not have.
var none = math.NaN()

// figure is one measurement.
type figure struct {
	Key   string `json:"key"` // it never changes
	Name  string `json:"name"`
	Paper number `json:"paper"`
	summary
	printed string // the paper's value in the paper's digits
	column  string // its heading in the table by formula, or empty for none there
	format  func(float64) string
	of      func(*sample) float64
	// byTime weighs each formula by its trigger run's time, as the paper's
	// section "Results" does. Otherwise all weigh the same.
	byTime bool
}

// The paper's shares of gaps in conflict analysis.
var paperGaps = []gapPoint{{10, 0.39}, {100, 0.62}}

func allFigures() []figure {
	var figures []figure
	for _, u := range uses {
		for _, p := range paperGaps {
			f := figure{
				Key: fmt.Sprintf("%s_within_%d", u, p.Within), Name: fmt.Sprintf("used again in %s within %d conflicts", u, p.Within),
				Paper: number(none), format: percent(1), of: func(s *sample) float64 { return within(&s.probe, u, p.Within) },
			}
			if u == analysis {
				f.Paper, f.printed, f.column = number(p.Share), percent(0)(p.Share), fmt.Sprintf("within %d", p.Within)
			}
			figures = append(figures, f)
		}
	}
	for _, row := range []struct {
		values    subset
		key, name string
		paper     float64
	}{
		{isTrue, "t", "T", 0.127}, {isFalse, "f", "F", 0.064}, {isTrue | isFalse, "tf", "T, F", 0},
		{isUnset, "u", "U", 0.660}, {isTrue | isUnset, "tu", "T, U", 0.060}, {isFalse | isUnset, "fu", "F, U", 0.068},
		{isTrue | isFalse | isUnset, "tfu", "T, F, U", 0.021},
	} {
		figures = append(figures, figure{
			Key: "values_" + row.key, Name: "values in 32 conflicts: {" + row.name + "}",
			Paper: number(row.paper), printed: percent(1)(row.paper), format: percent(1),
			of: func(s *sample) float64 { return s.subsets.share(row.values) },
		})
	}
	return append(append(figures, roundFigures()...), importFigures()...)
}

func roundFigures() []figure {
	// A formula that is solved before the first round says nothing about rounds.
	ofRounds := func(f func(*run) float64) func(*sample) float64 {
		return func(s *sample) float64 {
			if s.trigger.Rounds == 0 {
				return none
			}
			return f(&s.trigger)
		}
	}
	return []figure{{
		Key: "clause_tests_per_second", Name: "clause tests a second", column: "tests/s",
		Paper: 594e6, printed: "594 M", format: quantity, byTime: true,
		of: ofRounds(func(r *run) float64 { return quotient(float64(r.ClauseTests), r.Took) }),
	}, {
		Key: "clause_tests_per_backend_second", Name: "clause tests a second spent in the backend",
		Paper: number(none), format: quantity, byTime: true,
		of: ofRounds(func(r *run) float64 { return quotient(float64(r.ClauseTests), r.ScanSeconds) }),
	}, {
		Key: "snapshots_dropped", Name: "snapshots dropped", column: "dropped",
		Paper: 0.103, printed: "10.3%", format: percent(1), byTime: true,
		of: ofRounds(func(r *run) float64 { return quotient(r.SnapshotsDropped, r.Snapshots) }),
	}, {
		Key: "aggregate_tests_negative", Name: "negative aggregate tests", column: "negative",
		Paper: 0.999422, printed: "99.94%", format: percent(2), byTime: true,
		of: func(s *sample) float64 {
			return quotient(s.reference.AggregateTests-s.reference.AggregatePositives, s.reference.AggregateTests)
		},
	}, {
		Key: "imports_per_snapshot", Name: "imports a snapshot", column: "imports",
		Paper: 2.132, printed: "2.132", format: func(v float64) string { return fmt.Sprintf("%.3f", v) }, byTime: true,
		of: ofRounds(func(r *run) float64 { return quotient(r.Imports, r.Snapshots-r.SnapshotsDropped) }),
	}, {
		Key: "pool_clauses", Name: "clauses in the pool at the end", column: "pool",
		Paper: 5.05e6, printed: "5.05 M", format: quantity, byTime: true,
		of: ofRounds(func(r *run) float64 { return float64(r.PoolClauses) }),
	}}
}

func importFigures() []figure {
	// The two kinds are compared on the same formulas.
	used := func(s *sample) (trigger, glue float64) {
		trigger = counterShare(&s.trigger, "search_long_imports_used", "search_long_imports")
		glue = counterShare(&s.glue, "search_long_direct_imports_used", "search_long_direct_imports")
		if math.IsNaN(trigger + glue) {
			return none, none
		}
		return trigger, glue
	}
	return []figure{{
		Key: "imports_triggering", Name: "imports that still trigger on arrival", column: "on arrival",
		Paper: 0.01, printed: "under 1%", format: percent(2),
		of: func(s *sample) float64 {
			return counterShare(&s.trigger, "search_imports_triggering", "search_imports")
		},
	}, {
		Key: "trigger_imports_used", Name: "trigger imports later used in analysis", column: "trigger used",
		Paper: number(none), format: percent(1),
		of: func(s *sample) float64 { trigger, _ := used(s); return trigger },
	}, {
		Key: "glue_imports_used", Name: "glue imports later used in analysis", column: "glue used",
		Paper: number(none), format: percent(1),
		of: func(s *sample) float64 { _, glue := used(s); return glue },
	}}
}

// counterShare divides two of the solver's counters. One that the solver does
// not have gives no figure, rather than 0.
func counterShare(r *run, part, whole string) float64 {
	if n, ok := r.Counters[part]; ok {
		return quotient(n, r.Counters[whole])
	}
	return none
}

func quotient[T uint64 | float64](part, whole T) float64 {
	if whole == 0 {
		return none
	}
	return float64(part) / float64(whole)
}

// summary is a figure over the formulas that have it.
type summary struct {
	Mean     number `json:"mean"`
	Least    number `json:"least"`
	Most     number `json:"most"`
	Formulas int    `json:"formulas"`
}

func (f *figure) summarize(samples []*sample) summary {
	var sum, weights float64
	result := summary{Least: number(none), Most: number(none)}
	for _, s := range samples {
		value, weight := f.of(s), 1.0
		if math.IsNaN(value) {
			continue
		}
		if f.byTime {
			weight = s.trigger.Took
		}
		sum, weights = sum+weight*value, weights+weight
		if result.Formulas++; result.Formulas == 1 {
			result.Least, result.Most = number(value), number(value)
		}
		result.Least, result.Most = min(result.Least, number(value)), max(result.Most, number(value))
	}
	result.Mean = number(quotient(sum, weights))
	return result
}

// show writes a value of the figure.
func (f *figure) show(value number) string {
	if math.IsNaN(float64(value)) {
		return "-"
	}
	return f.format(float64(value))
}

func percent(decimals int) func(float64) string {
	return func(share float64) string { return fmt.Sprintf("%.*f%%", decimals, 100*share) }
}

// quantity writes 5,050,000 as 5.05 M.
func quantity(v float64) string {
	for _, unit := range []string{"", " k", " M"} {
		if v < 999.5 {
			return fmt.Sprintf("%.3g%s", v, unit)
		}
		v /= 1000
	}
	return fmt.Sprintf("%.3g G", v)
}
