// Command gencnf writes a generated formula as DIMACS. Run it without
// arguments for the list of families.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/outfile"
)

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "gencnf:", err)
		os.Exit(1)
	}
}

func run(arguments []string, stdout io.Writer) error {
	flags := pflag.NewFlagSet("gencnf", pflag.ContinueOnError)
	flags.Usage = func() { fmt.Fprintln(stdout, usage(flags)) }
	seed := flags.Uint64("seed", 0, "seed of the random families")
	path := flags.StringP("output", "o", "", "write this file, compressed if it ends in one of "+strings.Join(dimacs.Suffixes(), ", "))
	switch err := flags.Parse(arguments); {
	case errors.Is(err, pflag.ErrHelp):
		return nil
	case err != nil:
		return err
	}
	i := slices.IndexFunc(families, func(f family) bool { return f.name == flags.Arg(0) })
	if i < 0 {
		return fmt.Errorf("name a family\n%s", usage(flags))
	}
	values, err := families[i].parse(flags.Args()[1:])
	if err != nil {
		return err
	}
	comment := fmt.Sprintf("c %s\nc %s\nc Made by: gencnf --seed %d %s\n",
		families[i].synopsis(), families[i].about, *seed, strings.Join(flags.Args(), " "))
	write := func(w io.Writer) error {
		_, err := io.WriteString(w, comment)
		return cmp.Or(err, families[i].recipe(*seed, values).Write(w))
	}
	if *path == "" {
		return write(stdout)
	}
	return (&outfile.File{Path: *path}).WritePacked("the formula", write)
}

func (f family) parse(words []string) (args, error) {
	if len(words) != len(f.params) {
		return nil, fmt.Errorf("usage: gencnf %s", f.synopsis())
	}
	values := make(args, len(words))
	for i, p := range f.params {
		n, err := strconv.ParseUint(words[i], 10, 64)
		if err != nil || n < p.min || n > p.max {
			return nil, fmt.Errorf("%s is %q, but must be a number from %d to %d", p.name, words[i], p.min, p.max)
		}
		values[i] = n
	}
	return values, nil
}

func (f family) synopsis() string {
	words := []string{f.name}
	for _, p := range f.params {
		words = append(words, p.name)
	}
	return strings.Join(words, " ")
}

func usage(flags *pflag.FlagSet) string {
	var b strings.Builder
	fmt.Fprintf(&b, "usage: gencnf [flags] FAMILY NUMBER...\n%s\nFamilies (1 is yes and 0 is no):", flags.FlagUsages())
	for _, f := range families {
		fmt.Fprintf(&b, "\n  %s\n      %s", f.synopsis(), f.about)
	}
	return b.String() + "\n\n" + legend
}
