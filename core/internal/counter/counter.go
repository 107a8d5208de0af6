// Package counter lists and sums the fields of Stats structs, which must all be uint64.
// A new counter then needs only its field.
package counter

import (
	"iter"
	"reflect"
)

// All yields each counter of a struct, with the name of its field.
func All[T any](stats *T) iter.Seq2[string, *uint64] {
	return func(yield func(string, *uint64) bool) {
		for field, value := range reflect.ValueOf(stats).Elem().Fields() {
			if !yield(field.Name, value.Addr().Interface().(*uint64)) {
				return
			}
		}
	}
}

// Add adds each counter of part to that of sum.
func Add[T any](sum, part *T) {
	to, from := reflect.ValueOf(sum).Elem(), reflect.ValueOf(part).Elem()
	for i := range to.NumField() {
		to.Field(i).SetUint(to.Field(i).Uint() + from.Field(i).Uint())
	}
}
