package cli

// These tests give the progress tables figures and times of their own.

import (
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
)

// lastWords returns the last words that have been printed.
func lastWords(t *testing.T, out *printer, printed *strings.Builder, n int) string {
	t.Helper()
	if err := out.flush(); err != nil {
		t.Fatal(err)
	}
	words := strings.Fields(printed.String())
	return strings.Join(words[max(len(words)-n, 0):], " ")
}

func TestProgressShowsTheProofsSize(t *testing.T) {
	for proof, want := range map[bool]string{false: "7", true: "2.5"} {
		var printed strings.Builder
		out, table := newPrinter(&printed, false), progress{proof: proof}
		table.row(out, core.Stats{Imports: 7}, 5<<19, time.Second)
		if got := lastWords(t, out, &printed, 1); got != want || strings.Contains(printed.String(), "proof MiB") != proof {
			t.Errorf("with a proof %v: got %q", proof, printed.String())
		}
	}
}

func TestCheckProgressEstimatesWhatIsLeft(t *testing.T) {
	d := newDesk(t)
	d.write("proof", strings.Repeat("1 0\n", 100))
	proof, err := os.Open(d.path("proof"))
	d.must(err)
	defer func() { d.must(proof.Close()) }()
	_, err = proof.Seek(100, io.SeekStart)
	d.must(err)
	var printed strings.Builder
	table := checkProgress{out: newPrinter(&printed, false), proof: proof}
	for i, c := range []struct {
		progress check.Progress
		want     string
	}{
		{check.Progress{Read: 200}, "200 0 0% ?"},
		{check.Progress{Read: 200, Checked: 80}, "200 80 10% ?"},
		{check.Progress{Read: 200, Checked: 160}, "200 160 20% 8m0s"}, // A quarter of the file is read.
		{check.Progress{Read: 400, Checked: 240, AllRead: true}, "400 240 60% 2m0s"},
		{check.Progress{Read: 400, Checked: 40, AllRead: true}, "400 40 10% ?"},
	} {
		table.report(c.progress, time.Duration(i+1)*time.Minute)
		if got := lastWords(t, table.out, &printed, 4); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.progress, got, c.want)
		}
	}
	if err := table.explainMemory(check.ErrMemory, 1<<20, false); !errors.Is(err, check.ErrMemory) || !strings.Contains(err.Error(), "first 25% it needs about 4.0 MiB") {
		t.Errorf("got %v", err)
	}
}
