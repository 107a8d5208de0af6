package cli

// This file prints the progress of "trigsat check", and estimates the time that is left.

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/machine"
)

// checkProgress is the table of a check of a proof.
type checkProgress struct {
	table progress
	out   *printer
	proof *os.File

	// The rate is measured from the first checked step, since reading goes far faster.
	since   time.Duration
	first   int // the steps checked at that time
	checked int // the steps checked at the last report
}

// readShare returns the part of the proof's file that has been read, or 0 for a pipe.
func (t *checkProgress) readShare() float64 {
	offset, err := t.proof.Seek(0, io.SeekCurrent)
	info, statErr := t.proof.Stat()
	if err != nil || statErr != nil || !info.Mode().IsRegular() {
		return 0
	}
	return per(float64(offset), float64(info.Size()))
}

// report takes the checker's progress at a time of the run, and prints a row if one is due.
func (t *checkProgress) report(p check.Progress, now time.Duration) {
	if t.first == 0 || p.Checked < t.checked { // A wrong lemma makes the checker start again.
		t.since, t.first = now, p.Checked
	}
	if t.checked = p.Checked; !t.table.due(now) {
		return
	}
	steps, done, left := float64(p.Read), "?", "?"
	if !p.AllRead {
		steps = per(steps, t.readShare())
	}
	if steps > 0 {
		done = fmt.Sprintf("%.0f%%", 100*float64(p.Checked)/steps)
	}
	if steps > 0 && p.Checked > t.first {
		rest := time.Duration(float64(now-t.since) * (steps - float64(p.Checked)) / float64(p.Checked-t.first))
		left = rest.Round(time.Second).String()
	}
	t.table.print(t.out, now, []string{"read", "checked", "done", "time left"}, []string{short(p.Read), short(p.Checked), done, left})
	_ = t.out.flush() // The last flush returns the error.
}

// explainMemory adds to check.ErrMemory what the rest of the file would need.
func (t *checkProgress) explainMemory(err error, limit int64, trims bool) error {
	if share := t.readShare(); share > 0 && share < 1 {
		used := min(limit, machine.PeakMemory())
		err = fmt.Errorf("%w; at the rate of its first %.0f%% it needs about %s", err, 100*share, machine.FormatBytes(int64(float64(used)/share)))
	}
	if trims {
		err = fmt.Errorf("%w; without --lrat only the clauses that it has not deleted must fit", err)
	}
	return err
}
