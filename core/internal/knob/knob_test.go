package knob

import (
	"math"
	"strings"
	"testing"
)

type inner struct {
	Rate float64 `knob:"rate" default:"0.5" range:"0,1"`
}

type settings struct {
	On    bool `knob:"on" default:"1" range:"0,1"`
	Count int  `knob:"count" default:"1e3" range:"1,1e6"`
	Inner inner
}

func TestDefaultsAndSetReachNestedFields(t *testing.T) {
	s := Defaults[settings]()
	if want := (settings{true, 1000, inner{0.5}}); s != want {
		t.Fatalf("defaults are %v, want %v", s, want)
	}
	for name, value := range map[string]float64{"on": 0, "count": 7, "rate": 0.25} {
		if err := Of[settings]().Set(&s, name, value); err != nil {
			t.Fatal(err)
		}
	}
	if want := (settings{false, 7, inner{0.25}}); s != want {
		t.Fatalf("settings are %v, want %v", s, want)
	}
}

func TestSetNamesTheCause(t *testing.T) {
	for _, c := range []struct {
		name  string
		value float64
		want  string
	}{
		{"count", 0, "not between"}, {"rate", math.NaN(), "not between"},
		{"count", 1.5, "whole number"}, {"speed", 1, "no knob"},
	} {
		var s settings
		if err := Of[settings]().Set(&s, c.name, c.value); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s=%v gave %v, want %q", c.name, c.value, err, c.want)
		}
	}
}
