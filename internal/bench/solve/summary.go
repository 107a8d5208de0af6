package solve

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// judged is one instance's runs, set against each other.
type judged struct {
	name   string
	rows   []*row // by configuration; nil where a run is still to be made
	alarms []string
	faults []string // by configuration: the trouble that keeps a run from counting as solved, if one does
}

func (c *comparison) judge(in *instance) judged {
	rows := make([]*row, len(c.configs))
	for i, conf := range c.configs {
		rows[i] = c.store.rows[c.blank(in, conf).key()]
	}
	return judge(in.name, rows)
}

func judge(name string, rows []*row) judged {
	j := judged{name: name, rows: rows, faults: make([]string, len(rows))}
	by := map[outcome][]string{}
	witness := "" // a configuration whose model holds
	for i, r := range rows {
		if r == nil {
			continue
		}
		by[r.Outcome] = append(by[r.Outcome], r.Configuration)
		j.faults[i] = map[outcome]string{wrong: troubleWrong, crash: troubleCrash, unknown: troubleUnknown}[r.Outcome]
		switch {
		case r.Outcome == wrong:
			j.alarms = append(j.alarms, fmt.Sprintf("%s: WRONG ANSWER from %s: %s", name, r.Configuration, r.Detail))
		case r.Outcome == sat && r.Checked && witness == "":
			witness = r.Configuration
		}
	}
	if len(by[sat]) == 0 || len(by[unsat]) == 0 {
		return j
	}
	fault, alarm := troubleWrong, fmt.Sprintf("%s: WRONG ANSWER from %s: UNSAT, but the model from %s holds", name, strings.Join(by[unsat], ", "), witness)
	if witness == "" {
		fault, alarm = troubleDisputed, fmt.Sprintf("%s: DISAGREEMENT: UNSAT from %s, but SAT with no model from %s", name, strings.Join(by[unsat], ", "), strings.Join(by[sat], ", "))
	}
	for i, r := range rows {
		if r != nil && (r.Outcome == unsat || r.Outcome == sat && witness == "") {
			j.faults[i] = fault
		}
	}
	j.alarms = append(j.alarms, alarm)
	return j
}

func (j judged) solved(config int) bool {
	return j.faults[config] == "" && (j.rows[config].Outcome == sat || j.rows[config].Outcome == unsat)
}

// summary is the figures of the instances on which every run has been made.
type summary struct {
	limit     float64 // seconds
	configs   []*config
	instances []judged
	unmade    int // instances that are left out or not finished
	leftOut   []string
	alarms    []string

	families []*entry // one for each setting, over all its seeds
	base     *entry   // the first family that ran, or nil
	common   []judged // the instances that all runs with figures solved
	spanned  []judged // those of them that the spans are taken over
}

// entry is a line of the table of results: one configuration, or the mean of several.
type entry struct {
	name    string
	configs []int
	seeds   []*entry // the configurations one by one, if there are several
	missing string   // why it cannot start

	sat, unsat float64
	costs      []float64 // by instance
	times      []float64 // of the solved runs, in order
	troubles   map[string]int
}

func (c *comparison) summarize() *summary {
	s := &summary{limit: c.limit.Seconds(), configs: c.configs, leftOut: c.leftOut}
	for _, in := range c.instances {
		j := c.judge(in)
		s.alarms = append(s.alarms, j.alarms...)
		if slices.Contains(j.rows, nil) {
			s.unmade++
		} else {
			s.instances = append(s.instances, j)
		}
	}
	s.doubt()
	s.score()
	return s
}

// doubt keeps a solver that answers without looking from winning on the
// instances that no other solved.
func (s *summary) doubt() {
	caught := make([]bool, len(s.configs))
	for _, j := range s.instances {
		for i := range caught {
			caught[i] = caught[i] || j.faults[i] == troubleWrong
		}
	}
	for _, j := range s.instances {
		backed := map[outcome]bool{}
		for i, r := range j.rows {
			backed[r.Outcome] = backed[r.Outcome] || r.Checked || !caught[i]
		}
		for i, r := range j.rows {
			if j.solved(i) && !backed[r.Outcome] {
				j.faults[i] = troubleDoubted
			}
		}
	}
}

// score relies on a family's configurations being neighbours.
func (s *summary) score() {
	for first := 0; first < len(s.configs); {
		var members []int
		for i := first; i < len(s.configs) && s.configs[i].family == s.configs[first].family; i++ {
			members = append(members, i)
		}
		family := s.entry(s.configs[first].family, members)
		if len(members) > 1 && family.missing == "" {
			for _, i := range members {
				family.seeds = append(family.seeds, s.entry(s.configs[i].name, []int{i}))
			}
		}
		if s.base == nil && family.missing == "" {
			s.base = family
		}
		s.families = append(s.families, family)
		first += len(members)
	}
	for _, j := range s.instances {
		all := true
		for i, r := range j.rows {
			all = all && (s.configs[i].peer != "" || r.Outcome == unavailable || j.solved(i))
		}
		if all {
			s.common = append(s.common, j)
		}
	}
	s.spanned = withSpans(s.common)
}

func (s *summary) entry(name string, configs []int) *entry {
	e := &entry{name: name, configs: configs, costs: make([]float64, len(s.instances)), troubles: map[string]int{}}
	for at, j := range s.instances {
		for _, i := range configs {
			r := j.rows[i]
			e.costs[at] += cost(j.solved(i), r.Seconds, s.limit) / float64(len(configs))
			switch {
			case r.Outcome == unavailable:
				e.missing = r.Detail
			case j.solved(i) && r.Outcome == sat:
				e.sat++
			case j.solved(i):
				e.unsat++
			}
			if j.solved(i) {
				e.times = append(e.times, r.Seconds)
			}
			for _, trouble := range j.troubles(i) {
				e.troubles[trouble]++
			}
		}
	}
	e.sat, e.unsat = e.sat/float64(len(configs)), e.unsat/float64(len(configs))
	slices.Sort(e.times)
	return e
}

// What a reader of the figures should know about a run.
const (
	troubleWrong     = "WRONG"       // its own model fails, or another run's model refutes it
	troubleDisputed  = "DISPUTED"    // another run contradicts it, with no model to settle it
	troubleDoubted   = "unconfirmed" // nothing backs it but the word of a configuration that is wrong elsewhere
	troubleCrash     = "crashed"
	troubleUnknown   = "gave up"
	troubleFallback  = "fell back to the CPU"
	troubleUnchecked = "SAT with no model"
)

var allTroubles = []string{troubleWrong, troubleDisputed, troubleDoubted, troubleCrash, troubleUnknown, troubleFallback, troubleUnchecked}

func (j judged) troubles(config int) (list []string) {
	r := j.rows[config]
	if fault := j.faults[config]; fault != "" {
		list = append(list, fault)
	} else if r.Outcome == sat && !r.Checked {
		list = append(list, troubleUnchecked)
	}
	if f, _ := r.figures(); f.Fallback != "" {
		list = append(list, troubleFallback)
	}
	return list
}

// conflicts is an entry's total on the common instances, as a mean over its
// seeds. Unlike time, it does not depend on the number of cores.
func (s *summary) conflicts(e *entry) (total float64, known bool) {
	for _, j := range s.common {
		for _, i := range e.configs {
			f, ok := j.rows[i].figures()
			if !ok {
				return 0, false
			}
			total += float64(f.Conflicts)
		}
	}
	return total / float64(len(e.configs)), len(s.common) > 0
}

// solvedByBoth returns the times of an entry and of the base, on the instances that all
// their runs solved. There are none for the base itself.
func (s *summary) solvedByBoth(e *entry) (times, base []float64) {
	for at, j := range s.instances {
		if s.base != nil && e != s.base && !slices.ContainsFunc(slices.Concat(e.configs, s.base.configs), func(i int) bool { return !j.solved(i) }) {
			times, base = append(times, e.costs[at]), append(base, s.base.costs[at])
		}
	}
	return times, base
}

// verdict is the command's error, if the comparison cannot be trusted or is empty.
func (s *summary) verdict() error {
	switch {
	case len(s.alarms) > 0:
		return fmt.Errorf("not all answers are right:\n  %s", strings.Join(s.alarms, "\n  "))
	case len(s.instances) == 0:
		return errors.New("no formula could be read")
	case s.base == nil:
		return errors.New("no configuration could start")
	}
	return nil
}
