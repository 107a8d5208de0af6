// Command gencnf writes a generated formula as DIMACS. Run it without
// arguments for the list of families.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/gen"
)

func main() {
	if err := run(os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "gencnf:", err)
		os.Exit(1)
	}
}

func run(arguments []string, stdout io.Writer) (err error) {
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
	if *path != "" {
		file, createErr := os.Create(*path)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		stdout = file
	}
	return write(stdout, *path, comment, families[i].recipe(*seed, values))
}

func write(w io.Writer, name, comment string, recipe gen.Recipe) error {
	out, err := dimacs.Compress(w, name)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(out, comment); err != nil {
		return err
	}
	if err := recipe.Write(out); err != nil {
		return err
	}
	return out.Close()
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
