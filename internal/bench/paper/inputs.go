package paper

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/internal/bench/find"
)

// input is a formula's file.
type input struct {
	path  string
	info  fs.FileInfo
	named bool // by the user, and not found in a folder
}

// findInputs takes each named file and the formulas in and below each folder,
// once each, since a file taken twice would weigh double in the means.
func (b *bench) findInputs(ctx context.Context) (inputs []input, err error) {
	add := func(in input) {
		if i := slices.IndexFunc(inputs, func(other input) bool { return os.SameFile(other.info, in.info) }); i >= 0 {
			inputs[i].named = inputs[i].named || in.named
		} else {
			inputs = append(inputs, in)
		}
	}
	found := func(path string, info fs.FileInfo) { add(input{path, info, false}) }
	leaveOut := func(why error) { b.note("%v (left out)", why) }
	for _, path := range b.paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, find.CannotOpen(path, err)
		}
		if !info.IsDir() {
			add(input{path, info, true})
		} else if err := find.InFolder(ctx, path, found, leaveOut); err != nil {
			return nil, err
		}
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("%s: no CNF formula is there", strings.Join(b.paths, ", "))
	}
	return inputs, nil
}
