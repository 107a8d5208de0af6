package page

// This file draws charts as SVG, with gonum's plot library.

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is a plot of some series. Its legend is set below it, where it covers no data.
type Chart struct {
	Caption string
	X, Y    Axis
	Series  []Series
	// Width and Height are in points, without the legend. The defaults let two charts share a row.
	Width, Height vg.Length
}

// Axis describes one axis of a chart.
type Axis struct {
	Label string
	Log   bool
	// Min and Max fix the range if Min < Max. Otherwise it follows the data,
	// and includes 0 on a linear axis.
	Min, Max float64
	// Ticks, if set, are the only values labelled.
	Ticks []float64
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
	Steps                   // a line that keeps each value until the next point
	Points                  // marks only
	Guide                   // a grey dashed line: a limit, a diagonal
)

// SVG draws the chart. The library escapes the labels and the names.
func (c Chart) SVG() ([]byte, error) {
	p, legend, grid := plot.New(), plot.NewLegend(), plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
	for i, s := range c.Series {
		if len(s.X) != len(s.Y) {
			return nil, fmt.Errorf("series %q has %d x and %d y values", s.Name, len(s.X), len(s.Y))
		}
		var points plotter.XYs
		for j := range s.X {
			if c.X.shows(s.X[j]) && c.Y.shows(s.Y[j]) {
				points = append(points, plotter.XY{X: s.X[j], Y: s.Y[j]})
			}
		}
		parts := s.parts(points, cmp.Or(s.Color, i+1)-1)
		for _, part := range parts {
			if len(points) > 0 {
				p.Add(part.(plot.Plotter))
			}
		}
		if s.Name != "" {
			legend.Add(s.Name, parts...)
		}
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	for _, style := range []*text.Style{&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &legend.TextStyle} {
		style.Font.Variant, style.Font.Size = "Sans", 10.5
	}
	legend.Left, legend.Padding = true, 2
	width, below := cmp.Or(c.Width, 410), legend.Rectangle(draw.Canvas{}).Size().Add(vg.Point{Y: 8})
	picture := vgsvg.New(max(width, below.X), cmp.Or(c.Height, 290)+below.Y)
	canvas := draw.New(picture)
	legend.Draw(canvas)
	c.paint(p, draw.Crop(canvas, 0, width-canvas.Max.X, below.Y, 0))
	var out bytes.Buffer
	_, err := picture.WriteTo(&out)
	// HTML takes no XML declaration, and a file needs none.
	svg := out.Bytes()[max(0, bytes.Index(out.Bytes(), []byte("<svg"))):]
	// Arial and Helvetica have the metrics with which the text was placed.
	return bytes.ReplaceAll(svg, []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}

// paint sets the axes' labels itself, because the library would shrink the
// plot by half of each one's length.
func (c Chart) paint(p *plot.Plot, canvas draw.Canvas) {
	p.Draw(canvas)
	data := p.DataCanvas(canvas)
	middle, style := data.Center(), p.X.Label.TextStyle
	style.XAlign, style.YAlign = draw.XCenter, draw.YBottom
	canvas.FillText(style, vg.Point{X: middle.X, Y: canvas.Min.Y + style.FontExtents().Descent + 1}, c.X.Label)
	style.YAlign, style.Rotation = draw.YTop, math.Pi/2
	canvas.FillText(style, vg.Point{X: canvas.Min.X, Y: middle.Y}, c.Y.Label)
}

// parts returns what draws a series and its sample in the legend. Each part is also a plot.Plotter.
func (s Series) parts(points plotter.XYs, look int) []plot.Thumbnailer {
	// Okabe and Ito's palette for colour-blind readers, without its yellow.
	palette := [...]color.RGBA{
		{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	shapes := [...]draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.CrossGlyph{}}
	dashes := [...][]vg.Length{nil, {7, 3}, {2, 2}}
	ink := palette[look%len(palette)]
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.6, Dashes: dashes[look/len(palette)%len(dashes)]}}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 2.8, Shape: shapes[look%len(shapes)]}}
	switch s.Style {
	case LinePoints:
		return []plot.Thumbnailer{line, marks}
	case Points:
		return []plot.Thumbnailer{marks}
	case Steps:
		line.StepStyle = plotter.PostStep
	case Guide:
		line.LineStyle = draw.LineStyle{Color: color.Gray{Y: 120}, Width: 0.9, Dashes: []vg.Length{4, 3}}
	}
	return []plot.Thumbnailer{line}
}

func (a Axis) shows(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) && (!a.Log || v > 0) }

// apply comes after the data has been added, which sets the target's range.
func (a Axis) apply(target *plot.Axis) {
	switch {
	case a.Min < a.Max && a.shows(a.Min):
		target.Min, target.Max = a.Min, a.Max
	case target.Min > target.Max: // no data
		target.Min, target.Max = 1, 10
	case a.Log:
		target.Min, target.Max = target.Min/1.25, target.Max*1.25
	default:
		target.Min, target.Max = min(target.Min, 0), max(target.Max*1.03, 0)
	}
	if a.Log {
		target.Scale = plot.LogScale{}
	}
	target.Label.Text = " " // keeps a line free for Chart.paint
	target.Label.Padding, target.Padding, target.Tick.Marker = 4, 0, plot.TickerFunc(a.ticks)
}

// ticks labels the powers of ten on a logarithmic axis, and 2 and 5 times them on a short
// range, where the library's logarithmic ticks might have no label at all.
func (a Axis) ticks(low, high float64) (ticks []plot.Tick) {
	values := a.Ticks
	switch {
	case values != nil:
	case a.Log && high/low >= 4:
		for power := math.Pow10(int(math.Floor(math.Log10(low)))); power <= high; power *= 10 {
			if values = append(values, power); high/low < 500 {
				values = append(values, 2*power, 5*power)
			}
		}
	default:
		return plot.DefaultTicks{}.Ticks(low, high)
	}
	for _, v := range values {
		if low <= v && v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', -1, 32)})
		}
	}
	return ticks
}
