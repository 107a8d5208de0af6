package differ

import (
	"maps"
	"slices"

	"github.com/trigsat/trigsat/core"
)

// Shrink returns a smaller case that still fails, by delta debugging (Zeller and
// Hildebrandt, "Simplifying and isolating failure-inducing input"). To stop it
// early, let fails return false from then on.
func Shrink(c Case, fails func(Case) bool) Case {
	s := shrinker{best: c, fails: fails, improved: true}
	for s.improved {
		s.improved = false
		s.options()
		s.calls()
		s.knobs()
		s.literals()
		s.variables()
	}
	return s.best
}

// shrinker never changes what best points to, so a trial may share it.
type shrinker struct {
	best     Case
	fails    func(Case) bool
	improved bool
}

func (s *shrinker) try(c Case) bool {
	if !s.fails(c) {
		return false
	}
	s.best, s.improved = c, true
	return true
}

// plainer tries one option at its plainest value.
func plainer[T comparable](s *shrinker, field func(*Config) *T, plain T) {
	if c := s.best; *field(&c.Config) != plain {
		*field(&c.Config) = plain
		s.try(c)
	}
}

func (s *shrinker) options() {
	plainer(s, func(c *Config) *bool { return &c.Deterministic }, true)
	for workers := 1; workers < min(s.best.Config.Workers, 4); workers++ {
		plainer(s, func(c *Config) *int { return &c.Workers }, workers)
	}
	plainer(s, func(c *Config) *core.Share { return &c.Share }, core.ShareNone)
	plainer(s, func(c *Config) *BackendKind { return &c.Backend }, CPU)
	plainer(s, func(c *Config) *string { return &c.SIMD }, "")
	plainer(s, func(c *Config) *bool { return &c.OpenLate }, false)
	plainer(s, func(c *Config) *bool { return &c.Learn }, false)
	plainer(s, func(c *Config) *uint64 { return &c.Seed }, 0)
	plainer(s, func(c *Config) *uint64 { return &c.Conflicts }, 0)
	plainer(s, func(c *Config) *int64 { return &c.Memory }, 0)
}

// dropRuns removes ever shorter runs of items, for as long as keep accepts the rest.
func dropRuns[T any](items []T, keep func([]T) bool) {
	for size := len(items); size > 0; size /= 2 {
		for start := 0; start < len(items); {
			if rest := slices.Concat(items[:start], items[min(start+size, len(items)):]); keep(rest) {
				items = rest
			} else {
				start += size
			}
		}
	}
}

func (s *shrinker) calls() {
	dropRuns(s.best.Calls, func(calls []Call) bool { return s.try(Case{s.best.Config, calls}) })
}

func (s *shrinker) knobs() {
	values := s.best.Config.Knobs
	dropRuns(slices.Sorted(maps.Keys(values)), func(names []string) bool {
		c := s.best
		c.Config.Knobs = map[string]float64{}
		for _, name := range names {
			c.Config.Knobs[name] = values[name]
		}
		return s.try(c)
	})
}

func (s *shrinker) literals() {
	for i, call := range s.best.Calls {
		dropRuns(call.Lits, func(lits []core.Lit) bool {
			calls := slices.Clone(s.best.Calls)
			calls[i].Lits = lits
			return s.try(Case{s.best.Config, calls})
		})
	}
}

// variables closes the gaps between the variables' numbers.
func (s *shrinker) variables() {
	var used []int
	for _, call := range s.best.Calls {
		for _, l := range call.Lits {
			used = append(used, l.Var())
		}
	}
	slices.Sort(used)
	if used = slices.Compact(used); len(used) == 0 || used[len(used)-1] == len(used) {
		return
	}
	calls := slices.Clone(s.best.Calls)
	for i := range calls {
		calls[i].Lits = slices.Clone(calls[i].Lits)
		for j, l := range calls[i].Lits {
			rank, _ := slices.BinarySearch(used, l.Var())
			calls[i].Lits[j] = withSignOf(l, core.Lit(rank+1))
		}
	}
	s.try(Case{s.best.Config, calls})
}
