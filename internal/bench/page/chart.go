package page

import (
	"bytes"
	"fmt"
	"html/template"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a plot of some series. Its legend is set below it as HTML, where
// long names wrap and cover no data.
type Chart struct {
	Caption string
	X, Y    Axis
	Series  []Series
	// Width and Height are in points. The defaults let two charts share a row.
	Width, Height float64
}

// Series is one named set of points. Those that an axis cannot show (NaN,
// infinite, or not positive on a logarithmic axis) are left out.
type Series struct {
	Name  string // empty for none in the legend
	X, Y  []float64
	Style Style
	// Color picks from the palette, counting from 1, so that one thing looks
	// the same in several charts. 0 goes by the series' position.
	Color int
}

// Style is how a series is drawn.
type Style int

// The styles.
const (
	LinePoints Style = iota // a line with a mark at each point
	Line
	Steps  // a line that keeps each value until the next point
	Points // marks only
	Guide  // a grey dashed line: a limit, a diagonal
)

type figure struct {
	SVG     template.HTML
	Legend  []legendEntry
	Caption string
}

type legendEntry struct {
	Sample template.HTML
	Name   string
}

// Charts adds charts, side by side as far as they fit.
func (p *Page) Charts(charts ...Chart) {
	var row block
	for _, c := range charts {
		f, err := c.figure()
		if err != nil && p.err == nil {
			p.err = fmt.Errorf("chart %q: %w", c.Caption, err)
		}
		row.Figures = append(row.Figures, f)
	}
	p.blocks = append(p.blocks, row)
}

// SVG returns the chart as a picture of its own, with the legend at its top left.
func (c Chart) SVG() ([]byte, error) {
	p, drawn, err := c.plot()
	if err != nil {
		return nil, err
	}
	p.Legend.Top, p.Legend.Left, p.Legend.XOffs = true, true, 8
	for i, s := range c.Series {
		if s.Name != "" {
			p.Legend.Add(s.Name, drawn[i]...)
		}
	}
	width, height := c.size()
	return renderSVG(width, height, c.painter(p))
}

func (c Chart) size() (width, height vg.Length) {
	if c.Width <= 0 || c.Height <= 0 {
		return 410, 290
	}
	return vg.Length(c.Width), vg.Length(c.Height)
}

func (c Chart) figure() (figure, error) {
	p, drawn, err := c.plot()
	if err != nil {
		return figure{}, err
	}
	width, height := c.size()
	svg, err := renderSVG(width, height, c.painter(p))
	if err != nil {
		return figure{}, err
	}
	// The SVG writer escapes the only foreign text in it, the labels.
	f := figure{SVG: template.HTML(svg), Caption: c.Caption}
	for i, s := range c.Series {
		if s.Name == "" {
			continue
		}
		sample, err := renderSVG(26, 10, func(canvas draw.Canvas) {
			for _, part := range drawn[i] {
				part.Thumbnail(&canvas)
			}
		})
		if err != nil {
			return figure{}, err
		}
		f.Legend = append(f.Legend, legendEntry{template.HTML(sample), s.Name})
	}
	return f, nil
}

// plot also returns, for each series, the parts that draw its legend sample.
func (c Chart) plot() (*plot.Plot, [][]plot.Thumbnailer, error) {
	p := plot.New()
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	drawn := make([][]plot.Thumbnailer, len(c.Series))
	for i, s := range c.Series {
		if len(s.X) != len(s.Y) {
			return nil, nil, fmt.Errorf("series %q has %d x and %d y values", s.Name, len(s.X), len(s.Y))
		}
		var points plotter.XYs
		for j := range s.X {
			if c.X.shows(s.X[j]) && c.Y.shows(s.Y[j]) {
				points = append(points, plotter.XY{X: s.X[j], Y: s.Y[j]})
			}
		}
		for _, part := range s.parts(points, i) {
			if len(points) > 0 {
				p.Add(part)
			}
			drawn[i] = append(drawn[i], part)
		}
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	for _, style := range []*text.Style{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 10.5
	}
	return p, drawn, nil
}

// painter sets the axes' labels itself, because the library would shrink the
// plot by half of each one's length.
func (c Chart) painter(p *plot.Plot) func(draw.Canvas) {
	return func(canvas draw.Canvas) {
		p.Draw(canvas)
		data := p.DataCanvas(canvas)
		middle, style := data.Center(), p.X.Label.TextStyle
		style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
		canvas.FillText(style, vg.Point{X: middle.X, Y: canvas.Min.Y + style.FontExtents().Descent + 1}, c.X.Label)
		style.YAlign, style.Rotation = draw.YTop, math.Pi/2
		canvas.FillText(style, vg.Point{X: canvas.Min.X, Y: middle.Y}, c.Y.Label)
	}
}

type part interface {
	plot.Plotter
	plot.Thumbnailer
}

func (s Series) parts(points plotter.XYs, position int) []part {
	// Okabe and Ito's palette for colour-blind readers, without its yellow.
	palette := [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	shapes := [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	dashes := [...][]vg.Length{nil, {7, 3}, {2, 2}}
	if s.Color > 0 {
		position = s.Color - 1
	}
	ink := palette[position%len(palette)]
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.6, Dashes: dashes[position/len(palette)%len(dashes)]}}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 2.8, Shape: shapes[position%len(shapes)]}}
	switch s.Style {
	case LinePoints:
		return []part{line, marks}
	case Points:
		return []part{marks}
	case Steps:
		line.StepStyle = plotter.PostStep
	case Guide:
		line.LineStyle = draw.LineStyle{Color: color.Gray{Y: 120}, Width: 0.9, Dashes: []vg.Length{4, 3}}
	}
	return []part{line}
}

func renderSVG(width, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	// HTML takes no XML declaration, and a file needs none.
	svg := out.Bytes()[max(0, bytes.Index(out.Bytes(), []byte("<svg"))):]
	// Arial and Helvetica have the metrics with which the text was placed.
	return bytes.ReplaceAll(svg, []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
