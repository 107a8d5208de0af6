package page

// This file has the tables of a page, and lays them out for a terminal.

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Table is a header and rows of the same width. Its columns are set flush right, except the first.
type Table struct {
	Header []string
	Rows   [][]Cell
	Prose  bool // the last column is set flush left too, and may wrap on a page
}

// Cell is one entry of a table.
type Cell struct {
	Text string
	Mark Mark
}

// Mark makes a cell stand out on a page.
type Mark string

// The marks, named after their style sheet classes.
const (
	Best  Mark = "best"
	Faint Mark = "faint"
	Bad   Mark = "bad"
)

// Row returns unmarked cells.
func Row(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// String returns the table with spaces between its columns.
func (t Table) String() (text string) {
	for _, line := range t.padded(strings.NewReplacer()) {
		text += strings.TrimRight(strings.Join(line, "  "), " ") + "\n"
	}
	return text
}

// Markdown returns the table in a form that reads as well in a terminal as in a document.
func (t Table) Markdown() (text string) {
	for n, line := range t.padded(strings.NewReplacer("|", `\|`, "\n", " ")) {
		text += "| " + strings.Join(line, " | ") + " |\n"
		if n == 0 {
			text += "|" + strings.Repeat("-", utf8.RuneCountInString(line[0])+2) + "|"
			for _, heading := range line[1:] {
				text += strings.Repeat("-", utf8.RuneCountInString(heading)+1) + ":|"
			}
			text += "\n"
		}
	}
	return text
}

// padded returns the header and the rows, with each text escaped and as wide as its column.
func (t Table) padded(escape *strings.Replacer) [][]string {
	rows := slices.Concat([][]Cell{Row(t.Header...)}, t.Rows)
	lines := make([][]string, len(rows))
	for column := range t.Header {
		width := 0
		for _, row := range rows {
			width = max(width, utf8.RuneCountInString(escape.Replace(row[column].Text)))
		}
		if column == 0 || t.Prose && column == len(t.Header)-1 {
			width = -width
		}
		for n, row := range rows {
			lines[n] = append(lines[n], fmt.Sprintf("%*s", width, escape.Replace(row[column].Text)))
		}
	}
	return lines
}
