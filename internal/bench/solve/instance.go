package solve

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/bench/find"
)

// instance is one formula's file, or a shuffled copy of it.
type instance struct {
	path string
	base string // the file's name, which with its hash identifies it
	name string // for display: base, or the path if another instance has that base
	hash string

	shuffle uint64 // the seed, or 0
}

// findInstances takes each named file, and the formulas in and below each folder.
func (c *comparison) findInstances(ctx context.Context, paths []string) error {
	if err := find.Formulas(ctx, paths, c.addInstance, c.leaveOut); err != nil {
		return err
	}
	bases := map[string]int{}
	for _, in := range c.instances {
		bases[in.base]++
	}
	for _, in := range c.instances {
		if in.name = in.base; bases[in.base] > 1 {
			in.name = in.path
		}
	}
	return nil
}

// shuffle replaces each instance by a copy for each seed, if there are any.
func (c *comparison) shuffle(seeds []uint64) {
	if len(seeds) == 0 {
		return
	}
	files := c.instances
	c.instances = nil
	for _, in := range files {
		for _, seed := range seeds {
			shuffled := *in
			if shuffled.shuffle = seed; len(seeds) > 1 {
				shuffled.name += fmt.Sprintf(" (shuffle %d)", seed)
			}
			c.instances = append(c.instances, &shuffled)
		}
	}
}

// addInstance reads only the header; a fault further on shows when the file's turn comes.
func (c *comparison) addInstance(found find.File) error {
	path := found.Path
	if !found.Info.Mode().IsRegular() {
		return fmt.Errorf("%s: a formula is read several times here, so save it in a file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return find.CannotOpen(path, err)
	}
	defer func() { _ = file.Close() }()
	reader, err := dimacs.NewReader(file, path, dimacs.Options{})
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	if reader.Incremental() {
		return fmt.Errorf("%s: iCNF has no single answer to compare", path)
	}
	// JSON would change a name that is not UTF-8, and its runs would never be found again.
	in := &instance{path: path, base: strings.ToValidUTF8(filepath.Base(path), "?")}
	if in.hash, err = hashFile(path); err != nil {
		return find.CannotOpen(path, err)
	}
	if !slices.ContainsFunc(c.instances, func(other *instance) bool { return other.hash == in.hash && other.base == in.base }) {
		c.instances = append(c.instances, in)
	}
	return nil
}

func (c *comparison) leaveOut(why error) {
	fmt.Fprintf(c.log, "trigsat: %v (left out)\n", why)
	c.leftOut = append(c.leftOut, why.Error())
}
