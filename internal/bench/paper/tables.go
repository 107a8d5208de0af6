package paper

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/trigsat/trigsat/internal/bench/page"
)

func (r *result) figureTable() page.Table {
	t := page.Table{Header: []string{"figure", "paper", "here", "least", "most", "formulas"}}
	for _, f := range r.Figures {
		t.Rows = append(t.Rows, page.Row(f.name, cmp.Or(f.printed, "-"), f.show(f.Mean), f.show(f.Least), f.show(f.Most), strconv.Itoa(f.Formulas)))
	}
	return t
}

func (r *result) formulaTable() page.Table {
	columns := slices.DeleteFunc(slices.Clone(r.Figures), func(f figureResult) bool { return f.column == "" })
	t := page.Table{Header: []string{"formula", "seconds"}}
	for _, f := range columns {
		t.Header = append(t.Header, f.column)
	}
	bases := map[string]int{}
	for _, formula := range r.Formulas {
		bases[filepath.Base(formula.Path)]++
	}
	for _, formula := range r.Formulas {
		row := []string{formula.Path, fmt.Sprintf("%.1f", formula.Trigger.Seconds)}
		if base := filepath.Base(formula.Path); bases[base] == 1 {
			row[0] = base
		}
		for _, f := range columns {
			row = append(row, f.show(formula.Figures[f.key]))
		}
		t.Rows = append(t.Rows, page.Row(row...))
	}
	return t
}

// legend says how the figures came about, a sentence at a time.
func (r *result) legend() []string {
	var backends []string
	for _, f := range r.Formulas {
		if name := fmt.Sprintf("%s (%s)", f.Backend, cmp.Or(f.SIMD, f.Device)); !slices.Contains(backends, name) {
			backends = append(backends, name)
		}
	}
	limit := fmt.Sprintf("%g s", r.Seconds)
	if r.Conflicts > 0 {
		limit += fmt.Sprintf(" or %d conflicts", r.Conflicts)
	}
	return []string{
		fmt.Sprintf("Here: -j %d, backend %s, at most %s a run.", r.Workers, strings.Join(backends, " and "), limit),
		"The paper's rates: 31 workers, a Quadro P6000, at most 5000 s a run.",
		"Gaps and values are from one worker alone, glue imports from --share glue, aggregate tests from the reference scan, and the rest from --share trigger.",
		"As in the paper, a clause's first use counts as an infinite gap.",
		"A dash is a figure that the paper does not give, or for which a formula had nothing to count.",
	}
}

func (r *result) text() string {
	return markdown(r.figureTable()) + "\n" + markdown(r.formulaTable()) + "\n" + strings.Join(append(r.legend(), r.Notes...), "\n") + "\n"
}

// markdown writes a table that reads as well in a terminal as in a document.
func markdown(t page.Table) string {
	escape := strings.NewReplacer("|", `\|`, "\n", " ").Replace
	rows := slices.Concat([][]page.Cell{page.Row(t.Header...)}, t.Rows)
	widths := make([]int, len(t.Header))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(escape(cell.Text)))
		}
	}
	var out strings.Builder
	for n, row := range rows {
		fmt.Fprintf(&out, "| %-*s |", widths[0], escape(row[0].Text))
		for i := 1; i < len(row); i++ {
			fmt.Fprintf(&out, " %*s |", widths[i], escape(row[i].Text))
		}
		if n == 0 {
			out.WriteString("\n|" + strings.Repeat("-", widths[0]+2) + "|")
			for _, width := range widths[1:] {
				out.WriteString(strings.Repeat("-", width+1) + ":|")
			}
		}
		out.WriteByte('\n')
	}
	return out.String()
}
