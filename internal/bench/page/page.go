// Package page builds the benchmarks' reports: one HTML file with no script
// and nothing to fetch, or the same as text for a terminal. Every string that
// it is given stays text.
package page

import (
	"bytes"
	_ "embed" // for the template
	"encoding/json"
	"fmt"
	"html/template"
	"io"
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
}

// block has exactly one field set.
type block struct {
	Heading, Text, Warning, Code string
	Table                        *Table
	Charts                       []Chart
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

// Charts adds charts, side by side as far as they fit.
func (p *Page) Charts(charts ...Chart) { p.blocks = append(p.blocks, block{Charts: charts}) }

// Provenance adds a section with this machine, the version, the date and the
// words of the command that made the page.
func (p *Page) Provenance(command []string) {
	p.Heading("Machine and command")
	p.Text(fmt.Sprintf("%s. trigsat %s, %s.", machine.Describe(), machine.Version(), time.Now().Format(time.DateOnly)))
	p.Code(option.Quote(command))
}

// Print writes a benchmark's results as text, or else as JSON.
func Print(w io.Writer, text string, results any, asJSON bool) error {
	if !asJSON {
		_, err := io.WriteString(w, text)
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(results)
}

// Save writes the finished page to a file, unless that is nil.
func (p *Page) Save(file *outfile.File) error { return save("the report", file, p.HTML) }

// Save writes the chart to a file of its own, unless that is nil.
func (c Chart) Save(file *outfile.File) error { return save("the plot", file, c.SVG) }

func save(role string, file *outfile.File, render func() ([]byte, error)) error {
	if file == nil {
		return nil
	}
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
	markup := template.FuncMap{"markup": func(svg []byte) template.HTML { return template.HTML(svg) }}
	var out bytes.Buffer
	err := template.Must(template.New("page").Funcs(markup).Parse(layout)).Execute(&out, map[string]any{"Title": p.title, "Blocks": p.blocks})
	return bytes.ToValidUTF8(out.Bytes(), []byte("\uFFFD")), err
}

// String returns the page for a terminal, without its title and its charts.
func (p *Page) String() (text string) {
	for _, b := range p.blocks {
		if b.Table != nil {
			text += b.Table.String() + "\n"
		} else if line := b.Heading + b.Text + b.Warning + b.Code; line != "" {
			text += line + "\n"
		}
	}
	return text
}
