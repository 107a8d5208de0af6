// Package page builds the benchmarks' reports: one HTML file with no script
// and nothing to fetch. Every string that it is given stays text.
package page

import (
	"bytes"
	_ "embed" // for the template
	"fmt"
	"html/template"
	"time"

	"github.com/trigsat/trigsat/internal/machine"
	"github.com/trigsat/trigsat/internal/option"
	"github.com/trigsat/trigsat/internal/outfile"
)

//go:embed page.html
var layout string

// Page is a report under construction. Its parts appear in the order in which
// they were added.
type Page struct {
	title  string
	blocks []block
	err    error // the first chart that could not be drawn
}

// block has exactly one field set.
type block struct {
	Heading, Text, Warning, Code string
	Table                        *Table
	Figures                      []figure
}

// Table is a header and rows of the same width.
type Table struct {
	Header []string
	Rows   [][]Cell
}

// Cell is one entry of a table. Its text is set flush right unless it is
// first in its row or Left is set.
type Cell struct {
	Text string
	Mark Mark
	Left bool
}

// Mark makes a cell stand out.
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

// New starts a page.
func New(title string) *Page { return &Page{title: title} }

// Heading starts a section.
func (p *Page) Heading(text string) { p.blocks = append(p.blocks, block{Heading: text}) }

// Text adds a paragraph.
func (p *Page) Text(text string) { p.blocks = append(p.blocks, block{Text: text}) }

// Warning adds a paragraph that cannot be missed.
func (p *Page) Warning(text string) { p.blocks = append(p.blocks, block{Warning: text}) }

// Code adds preformatted text.
func (p *Page) Code(text string) { p.blocks = append(p.blocks, block{Code: text}) }

// Table adds a table.
func (p *Page) Table(t Table) { p.blocks = append(p.blocks, block{Table: &t}) }

// Provenance adds a section with this machine, the version, the date and the
// words of the command that made the page.
func (p *Page) Provenance(command []string) {
	p.Heading("Machine and command")
	p.Text(fmt.Sprintf("%s. trigsat %s, %s.", machine.Describe(), machine.Version(), time.Now().Format(time.DateOnly)))
	p.Code(option.Quote(command))
}

// Save writes the finished page to a file.
func (p *Page) Save(file *outfile.File) error { return save("the report", file, p.HTML) }

// Save writes the chart to a file of its own.
func (c Chart) Save(file *outfile.File) error { return save("the plot", file, c.SVG) }

func save(role string, file *outfile.File, render func() ([]byte, error)) error {
	data, err := render()
	if err == nil {
		err = file.Write(data)
	}
	if err != nil {
		return outfile.Error(role, file.Path, err)
	}
	return nil
}

// HTML returns the finished page.
func (p *Page) HTML() ([]byte, error) {
	if p.err != nil {
		return nil, p.err
	}
	t, err := template.New("page").Parse(layout)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, struct {
		Title  string
		Blocks []block
	}{p.title, p.blocks})
	return bytes.ToValidUTF8(out.Bytes(), []byte("\uFFFD")), err
}
