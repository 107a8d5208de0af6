package main

import (
	_ "embed"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/aiger"
)

//go:embed lock.aag
var lock string

func TestSearch(t *testing.T) {
	const opened = "bad state in step 4\nlatches 000\ninputs 1\ninputs 0\ninputs 1\ninputs 1\n"
	for _, c := range []struct {
		name, circuit string
		steps         int
		want          string
	}{
		{"lock", lock, 20, opened},
		{"CR LF", "\ufeff" + strings.ReplaceAll(lock, "\n", "\r\n"), 4, opened},
		{"too few steps", lock, 3, "no bad state within 3 steps\n"},
		{"stuck at 1", "aag 1 0 1 1 0\n2 2 1\n3\n", 9, "no bad state within 9 steps\n"},
		{"either start", "aag 1 0 1 1 0\n2 2 2\n2\n", 9, "bad state in step 1\nlatches 1\n"},
		{"bad states before outputs", "aag 1 0 1 1 0 1\n2 3\n1\n2\n", 9, "bad state in step 2\n"},
		{"binary", "aig 1 0 1 1 0\n3\n2\n", 9, "bad state in step 2\n"},
		{"constraint", "aag 1 1 0 0 0 1 1\n2\n2\n3\n", 3, "no bad state within 3 steps\n"},
	} {
		var got strings.Builder
		circuit, err := aiger.Read(strings.NewReader(c.circuit), 0)
		if err == nil {
			err = search(t.Context(), circuit, c.steps, &got)
		}
		if err != nil {
			got.WriteString(err.Error())
		}
		if !strings.HasPrefix(got.String(), c.want) {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, &got, c.want)
		}
	}
}
