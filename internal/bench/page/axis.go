package page

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Axis describes one axis of a chart.
type Axis struct {
	Label string
	Log   bool
	// Min and Max fix the range if Min < Max. Otherwise it follows the data,
	// and includes 0 on a linear axis.
	Min, Max float64
	// Whole keeps the ticks at integers, for an axis that counts.
	Whole bool
	// Ticks, if set, are the only values labelled.
	Ticks []float64
}

func (a Axis) shows(v float64) bool { return finite(v) && (!a.Log || v > 0) }

// apply comes after the data has been added, which sets the target's range.
func (a Axis) apply(target *plot.Axis) {
	low, high := target.Min, target.Max
	switch {
	case a.Min < a.Max && a.shows(a.Min):
		low, high = a.Min, a.Max
	case low > high: // no data
		low, high = 1, 10
	case a.Log:
		low, high = low/1.25, high*1.25
	default:
		low, high = min(low, 0), max(high*1.03, 0)
	}
	if low == high {
		high++
	}
	target.Min, target.Max = low, high
	if a.Label != "" {
		target.Label.Text = " " // keeps a line free for Chart.painter
	}
	target.Label.Padding, target.Padding = 4, 0
	values := a.Ticks
	if a.Log {
		target.Scale = plot.LogScale{}
	}
	switch {
	case values != nil:
	case a.Log:
		values = logTicks(low, high)
	default:
		values = linearTicks(low, high, a.Whole)
	}
	var ticks plot.ConstantTicks
	for _, v := range values {
		if low <= v && v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
		}
	}
	target.Tick.Marker = ticks
}

// logTicks labels the powers of ten, and 2 and 5 times them on a short range.
func logTicks(low, high float64) []float64 {
	factors := []float64{1}
	switch {
	case high/low < 4:
		return linearTicks(low, high, false)
	case high/low < 500:
		factors = []float64{1, 2, 5}
	}
	var ticks []float64
	for e := int(math.Floor(math.Log10(low))); e <= int(math.Ceil(math.Log10(high))); e++ {
		for _, f := range factors {
			ticks = append(ticks, f*math.Pow10(e))
		}
	}
	return ticks
}

// linearTicks returns up to nine multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64, whole bool) []float64 {
	least := (high - low) / 8
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, f := range []float64{1, 2, 5, 10} {
		if step*f >= least {
			step *= f
			break
		}
	}
	if whole {
		step = max(step, 1)
	}
	var ticks []float64
	for i := range 10 {
		ticks = append(ticks, (math.Floor(low/step)+float64(i))*step)
	}
	return ticks
}

func tickLabel(v float64) string {
	suffix := ""
	switch size := math.Abs(v); {
	case size >= 1e9:
		v, suffix = v/1e9, " G"
	case size >= 1e6:
		v, suffix = v/1e6, " M"
	case size >= 1e4:
		v, suffix = v/1e3, " k"
	}
	return strconv.FormatFloat(v, 'g', 5, 64) + suffix
}
