package cli

// This file is for scripts written for "minisat INPUT RESULT", where trigsat
// takes the second file for a proof.

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/trigsat/trigsat/core"
)

// writeMiniSatResult writes SAT and a model on one line, UNSAT, or INDET.
func writeMiniSatResult(file io.Writer, a answer) error {
	out := bufio.NewWriter(file) // its first error sticks, and Flush returns it
	switch a.status {
	case core.Satisfiable:
		fmt.Fprintln(out, "SAT")
		for v := range a.allVars {
			l := -v
			if a.isTrue(v) {
				l = v
			}
			_, _ = out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(l), 10), ' '))
		}
		fmt.Fprintln(out, "0")
	case core.Unsatisfiable:
		fmt.Fprintln(out, "UNSAT")
	default:
		fmt.Fprintln(out, "INDET")
	}
	return out.Flush()
}

// warnIfResultWasMeant speaks up where a script may read the proof as a result:
// after a model unless the name is a proof's, and else if the name is a result's.
func (r *run) warnIfResultWasMeant(status core.Status) {
	if r.proof.target == nil || !r.proof.target.Regular || r.resultFile != nil || r.textProof || r.verify || r.proofFormat != "" {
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
