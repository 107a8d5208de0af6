package core

import (
	"maps"
	"slices"
	"sync"

	"github.com/trigsat/trigsat/core/internal/knob"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// Knob describes a tuning setting for Options.Knobs. A switch is 0 or 1.
type Knob struct {
	Name, Help        string
	Default, Min, Max float64
}

// settings has all tuning knobs.
type settings struct {
	portfolio.Settings
	Remote remote.Options
}

var (
	knobTable       = sync.OnceValue(knob.Of[settings])
	defaultSettings = sync.OnceValue(knob.Defaults[settings])
)

// Knobs lists the tuning settings. They are free to change between releases.
func Knobs() []Knob {
	var knobs []Knob
	for _, k := range knobTable() {
		knobs = append(knobs, Knob{Name: k.Name, Help: k.Help, Default: k.Default, Min: k.Min, Max: k.Max})
	}
	return knobs
}

func settingsWith(knobs map[string]float64) (settings, error) {
	settings := defaultSettings()
	for _, name := range slices.Sorted(maps.Keys(knobs)) {
		if err := knobTable().Set(&settings, name, knobs[name]); err != nil {
			return settings, err
		}
	}
	return settings, nil
}
