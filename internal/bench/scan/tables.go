package scan

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/trigsat/trigsat/internal/bench/page"
)

// section is a part of the output, as text or on the page.
type section struct {
	heading, text string
	table         page.Table
	plotted       []*result
}

// count writes 20000 as 20k.
func count(n int) string {
	switch {
	case n%1e6 == 0:
		return strconv.Itoa(n/1e6) + "M"
	case n%1e3 == 0:
		return strconv.Itoa(n/1e3) + "k"
	}
	return strconv.Itoa(n)
}

func millions(x float64) string           { return fmt.Sprintf("%.1f", x/1e6) }
func milliseconds(seconds float64) string { return fmt.Sprintf("%.3f", seconds*1e3) }
func times(ratio float64) string          { return fmt.Sprintf("%.2f", ratio) }

// groupBy gathers the results that have the same key, in their order.
func groupBy[K comparable](results []*result, key func(*result) K) (groups [][]*result) {
	var keys []K
	for _, r := range results {
		i := slices.Index(keys, key(r))
		if i < 0 {
			i, keys, groups = len(keys), append(keys, key(r)), append(groups, nil)
		}
		groups[i] = append(groups[i], r)
	}
	return groups
}

func byEngine(r *result) *engine { return r.engine }

func (b *bench) sections() (sections []section) {
	inputs := groupBy(b.results, func(r *result) string { return r.Input })
	for _, results := range inputs {
		sections = append(sections, ratesSection(results))
		for _, s := range []section{latencySection(results), thirdLevelSection(results)} {
			if len(s.table.Rows) > 0 {
				sections = append(sections, s)
			}
		}
	}
	if len(inputs) > 1 {
		sections = append(sections, meansSection(b.results))
	}
	return sections
}

func ratesSection(results []*result) section {
	first := results[0]
	s := section{heading: first.Input, plotted: results, text: fmt.Sprintf(
		"Recorded %d clauses of %.1f literals on average, over %d variables.", first.RecordedClauses, first.MeanLength, first.Variables)}
	s.table.Header = []string{"backend", "clauses", "groups", "workers", "reports a round", "ms a round", "M tests/s", "x reference"}
	for _, r := range results {
		s.table.Rows = append(s.table.Rows, page.Row(r.engine.name, count(r.Clauses), strconv.Itoa(r.Groups), strconv.Itoa(r.Workers),
			fmt.Sprintf("%.0f", float64(r.Reports)/float64(r.Rounds)), milliseconds(r.RoundSeconds), millions(r.Rate), times(r.Ratio)))
	}
	return s
}

func latencySection(results []*result) section {
	s := section{text: "The parts of a device's round, in ms. The host's is what the device's clock does not account for."}
	s.table.Header = []string{"backend", "clauses", "groups", "host", "copies", "table kernels", "scan kernel"}
	for _, r := range results {
		if d := r.OnDevice; d != nil {
			host := max(r.RoundSeconds-d.CopySeconds-d.TableSeconds-d.ScanSeconds, 0)
			s.table.Rows = append(s.table.Rows, page.Row(r.engine.name, count(r.Clauses), strconv.Itoa(r.Groups),
				milliseconds(host), milliseconds(d.CopySeconds), milliseconds(d.TableSeconds), milliseconds(d.ScanSeconds)))
		}
	}
	return s
}

func thirdLevelSection(results []*result) section {
	s := section{table: page.Table{Header: []string{"backend", "clauses", "ms in one round", fmt.Sprintf("ms in rounds of %d", passGroups), "x faster"}}}
	for _, same := range groupBy(results, byEngine) {
		if t := same[0].ThirdLevel; t != nil {
			s.text = fmt.Sprintf("The third level: %d groups of %d workers.", t.Groups, t.Workers)
			s.table.Rows = append(s.table.Rows, page.Row(same[0].engine.name, count(t.Clauses),
				milliseconds(t.RoundSeconds), milliseconds(t.SplitSeconds), times(t.SplitSeconds/t.RoundSeconds)))
		}
	}
	return s
}

func meansSection(results []*result) section {
	type key struct {
		size
		*engine
	}
	s := section{heading: "All inputs", text: "Geometric means."}
	s.table.Header = []string{"backend", "clauses", "groups", "inputs", "M tests/s", "x reference"}
	for _, same := range groupBy(results, func(r *result) key { return key{size{r.Clauses, r.Groups}, r.engine} }) {
		var rate, ratio float64
		for _, r := range same {
			rate, ratio = rate+math.Log(r.Rate), ratio+math.Log(r.Ratio)
		}
		r, n := same[0], float64(len(same))
		s.table.Rows = append(s.table.Rows, page.Row(r.engine.name, count(r.Clauses), strconv.Itoa(r.Groups), strconv.Itoa(len(same)),
			millions(math.Exp(rate/n)), times(math.Exp(ratio/n))))
	}
	return s
}

// legend explains the tables.
func (b *bench) legend() []string {
	return append([]string{
		"A test is one clause against all the snapshots of a round. A CPU kernel runs on one core, unless its row says otherwise.",
		"Every row has the reference's reports. The reference reads literals as learned, and is timed without building its tables.",
		fmt.Sprintf("One core reads memory at %.1f GB/s. At %d bytes a clause, that limits a pool outside the cache to %s M tests/s.",
			b.bandwidth/1e9, headBytes, millions(b.bandwidth/headBytes)),
	}, b.notes...)
}

func (b *bench) printTables(w io.Writer) error {
	var text strings.Builder
	for _, s := range b.sections() {
		if s.heading != "" {
			fmt.Fprintln(&text, s.heading)
		}
		fmt.Fprintln(&text, s.text)
		columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', tabwriter.AlignRight)
		for _, row := range slices.Concat([][]page.Cell{page.Row(s.table.Header...)}, s.table.Rows) {
			for _, cell := range row {
				fmt.Fprintf(columns, "%s\t", cell.Text)
			}
			fmt.Fprintln(columns)
		}
		if err := columns.Flush(); err != nil {
			return err
		}
		fmt.Fprintln(&text)
	}
	_, err := fmt.Fprintln(w, text.String()+strings.Join(b.legend(), "\n"))
	return err
}

func (b *bench) printJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(b.results)
}
