// Package knob reads tuning settings from struct tags, so that a setting's
// name, default, range and help stand once, on the field that holds it:
//
//	Vivify bool `knob:"vivify" default:"1" range:"0,1" help:"shorten learned clauses"`
//
// Fields are bool, int or float64. Untagged struct fields are searched too.
package knob

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Spec describes one knob.
type Spec struct {
	Name, Help        string
	Default, Min, Max float64
	Whole             bool  // takes whole numbers only
	path              []int // the field's index in the settings
}

// Table lists the knobs of the settings type T.
type Table[T any] []Spec

// Of returns the table of T. It panics on a malformed tag.
func Of[T any]() Table[T] { return collect(nil, reflect.TypeFor[T](), nil) }

// Defaults returns settings with every knob at its default.
func Defaults[T any]() T {
	var settings T
	for _, spec := range Of[T]() {
		spec.store(reflect.ValueOf(&settings), spec.Default)
	}
	return settings
}

// Set changes one knob.
func (t Table[T]) Set(settings *T, name string, value float64) error {
	for _, spec := range t {
		if spec.Name != name {
			continue
		}
		if !(value >= spec.Min && value <= spec.Max) {
			return fmt.Errorf("knob %s: %v is not between %v and %v", name, value, spec.Min, spec.Max)
		}
		if spec.Whole && value != math.Trunc(value) {
			return fmt.Errorf("knob %s: %v is not a whole number", name, value)
		}
		spec.store(reflect.ValueOf(settings), value)
		return nil
	}
	return fmt.Errorf("there is no knob named %q", name)
}

func (s Spec) store(settings reflect.Value, value float64) {
	switch field := settings.Elem().FieldByIndex(s.path); field.Kind() {
	case reflect.Bool:
		field.SetBool(value != 0)
	case reflect.Int:
		field.SetInt(int64(value))
	default:
		field.SetFloat(value)
	}
}

func collect(specs []Spec, t reflect.Type, prefix []int) []Spec {
	for i := range t.NumField() {
		field := t.Field(i)
		path := slices.Concat(prefix, []int{i})
		name, tagged := field.Tag.Lookup("knob")
		if !tagged {
			if field.Type.Kind() == reflect.Struct {
				specs = collect(specs, field.Type, path)
			}
			continue
		}
		low, high, _ := strings.Cut(field.Tag.Get("range"), ",")
		specs = append(specs, Spec{
			Name: name, Help: field.Tag.Get("help"), path: path,
			Default: number(name, field.Tag.Get("default")),
			Min:     number(name, low), Max: number(name, high),
			Whole: field.Type.Kind() != reflect.Float64,
		})
	}
	return specs
}

func number(name, text string) float64 {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		panic(fmt.Sprintf("knob %s: bad tag: %v", name, err))
	}
	return x
}
