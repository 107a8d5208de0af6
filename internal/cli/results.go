package cli

// This file keeps an earlier run's answer from passing for this run's.

import (
	"io"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/internal/cli/outfile"
)

// clearResults empties the result files that hold an earlier answer. It comes before
// all that can fail, so that it also covers a run that is killed. It reads the two flags
// by itself, because the full parser stops at the first flag that is wrong. Any trouble
// with a file is reported later, when the run reserves it.
func clearResults(args []string) {
	f := pflag.NewFlagSet("", pflag.ContinueOnError)
	f.ParseErrorsAllowlist.UnknownFlags = true
	f.SetOutput(io.Discard)
	f.BoolP("help", "h", false, "") // or an "h" within a wrong flag would end the parsing
	result, figures := f.String("minisat-result", "", ""), f.String("stats-json", "", "")
	_ = f.Parse(args)
	var files outfile.Set
	for path, kind := range map[*string]outfile.Kind{result: outfile.Result, figures: outfile.Figures} {
		if file, err := files.Reserve(kind, *path); err == nil {
			_ = file.Clear()
		}
	}
}
