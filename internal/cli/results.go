package cli

// This file has the result files that scripts read: it writes MiniSat's, and keeps an earlier
// run's answer from passing for this run's.

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/outfile"
)

// clearResults empties the result files that hold an earlier answer. It comes before
// all that can fail, so that it also covers a run that is killed. It reads the two flags
// by itself, because the full parser stops at the first flag that is wrong. Any trouble
// with a file becomes an error later, when the run reserves the file.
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

// writeMiniSatResult writes SAT and a model on one line, UNSAT, or INDET.
func writeMiniSatResult(file io.Writer, a answer) error {
	out := bufio.NewWriter(file) // its first error sticks, and Flush returns it
	switch a.status {
	case core.Satisfiable:
		fmt.Fprintln(out, "SAT")
		for v := range a.allVars {
			_, _ = out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(a.trueLiteral(v)), 10), ' '))
		}
		fmt.Fprintln(out, "0")
	case core.Unsatisfiable:
		fmt.Fprintln(out, "UNSAT")
	default:
		fmt.Fprintln(out, "INDET")
	}
	return out.Flush()
}

// warnIfResultWasMeant is for scripts written for "minisat INPUT RESULT", whose second file trigsat
// takes for a proof. It warns if that file's name suggests a result, or if there is a model and
// the name does not suggest a proof.
func (r *run) warnIfResultWasMeant(status core.Status) {
	if r.proof.Target == nil || !r.proof.Target.Regular || r.resultFile != nil || r.textProof || r.verify || r.proofFormat != check.AnyFormat {
		return
	}
	named := func(pattern string) bool {
		return regexp.MustCompile("(?i)" + pattern).MatchString(filepath.Base(r.proofPath))
	}
	if named(`proof|prf|drat|drup`) || status != core.Satisfiable && !named(`res|out|sol|model|ans|sat|txt|tmp|temp`) {
		return
	}
	warn(fmt.Errorf("%s holds a DRAT proof, and no model or result; for MiniSat's result file, give --minisat-result %[1]s", r.proofPath))
}
