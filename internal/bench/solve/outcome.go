package solve

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/core/dimacs"
)

// classify tells a run's outcome from its time, its exit status and its output.
func (r *runner) classify(ctx context.Context, end ending, f *dimacs.Formula, result *row) error {
	output, err := os.Open(r.path(stdoutFile))
	if err != nil {
		return err
	}
	defer func() { _ = output.Close() }()
	said, err := readClaim(output)
	if err != nil {
		return err
	}
	exit := end.state.ExitCode()
	said.sat, said.unsat = said.sat || exit == 10, said.unsat || exit == 20
	switch {
	case cannotStart(exit):
		result.Outcome, result.Detail = unavailable, cmp.Or(complaint(r.path(stderrFile)), end.state.String())
	case end.took >= r.limit:
		result.Outcome = timeout
	case exit != 0 && exit != 10 && exit != 20:
		result.Outcome, result.Detail = crash, end.state.String()
		if why := complaint(r.path(stderrFile)); why != "" {
			result.Detail += ": " + why
		}
	case said.sat && said.unsat:
		result.Outcome, result.Detail = wrong, "its output and exit status say both SAT and UNSAT"
	case said.unsat:
		result.Outcome = unsat
	case !said.sat:
		figures, _ := result.figures()
		result.Outcome, result.Detail = unknown, cmp.Or(figures.Reason, "it ended without an answer")
	case !said.model:
		result.Outcome = sat
	default:
		if _, err := output.Seek(0, io.SeekStart); err != nil {
			return err
		}
		result.Outcome, result.Checked = sat, true
		err := check.Model(ctx, f, output, "output")
		if failure := (*check.Failure)(nil); !errors.As(err, &failure) {
			return err
		}
		result.Outcome, result.Detail = wrong, strings.ToValidUTF8("bad model: "+err.Error(), "?")
	}
	return nil
}

// claim is what a solver's output has lines for.
type claim struct{ sat, unsat, model bool }

// readClaim also takes MiniSat's status lines, which lack the "s".
func readClaim(output io.Reader) (said claim, err error) {
	lines := bufio.NewReader(output)
	for continued := false; ; {
		line, more, err := lines.ReadLine()
		if errors.Is(err, io.EOF) {
			return said, nil
		} else if err != nil {
			return claim{}, err
		}
		if words := bytes.Fields(line[:min(len(line), 32)]); !continued && len(words) > 0 {
			if string(words[0]) == "s" {
				words = words[1:]
			}
			alone := func(word string) bool { return len(words) == 1 && string(words[0]) == word }
			said.sat = said.sat || alone("SATISFIABLE")
			said.unsat = said.unsat || alone("UNSATISFIABLE")
			said.model = said.model || len(words) > 1 && string(words[0]) == "v"
		}
		continued = more
	}
}

// complaint returns the line of a solver's standard error that most likely
// says what went wrong: a Go panic's first, or else the last.
func complaint(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	last := ""
	for lines := bufio.NewScanner(file); lines.Scan(); {
		last = cmp.Or(strings.TrimSpace(lines.Text()), last)
		if strings.HasPrefix(last, "panic: ") || strings.HasPrefix(last, "fatal error: ") {
			break
		}
	}
	const most = 400
	return strings.ToValidUTF8(last[:min(len(last), most)], "?")
}
