package hardware

import (
	"errors"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/trigsat/trigsat/backend"
	"github.com/trigsat/trigsat/backend/cpu"
)

// lossy drops the reports of clauses from some number on.
type lossy struct {
	backend.TriggerBackend
	from backend.ClauseID
}

func (l lossy) Collect(buf []backend.Report) (backend.Outcome, error) {
	out, err := l.TriggerBackend.Collect(buf)
	kept := out.Reports[:0]
	for _, r := range out.Reports {
		if r.Clause < l.from {
			kept = append(kept, r)
		}
	}
	out.Reports = kept
	return out, err
}

func TestTheReportTellsGoodDevicesFromBad(t *testing.T) {
	if testing.Short() {
		t.Skip("it records a search")
	}
	losing := func(from backend.ClauseID) func() (backend.TriggerBackend, error) {
		return func() (backend.TriggerBackend, error) {
			b, err := cpu.New(cpu.Options{})
			return lossy{b, from}, err
		}
	}
	subjects := []*subject{
		{name: "good", open: losing(1 << 30)},
		{name: "wrong", open: losing(10)},
		{name: "wrong at size", open: losing(5000)},
		{name: "dead", open: func() (backend.TriggerBackend, error) { return nil, errors.New("no context") }},
	}
	var out strings.Builder
	err := budget{time.Hour, time.Hour, time.Hour, 12, 40_000, firstClauses}.test(t.Context(), subjects, &out)
	if want := "the test failed on wrong and wrong at size and dead"; err == nil || err.Error() != want {
		t.Errorf("got error %v, want %q", err, want)
	}
	for _, want := range []string{
		`good +passed`, `wrong +FAILED: EmptyPool: Collect: its \d+ reports differ`, `dead +FAILED: no context`,
		`good +\d+ +8192 +[\d.]+ +[\d.]+\n +good `, `wrong at size +FAILED: its \d+ reports differ`,
	} {
		if !regexp.MustCompile(want).MatchString(out.String()) {
			t.Errorf("no %q in the report:\n%s", want, &out)
		}
	}
}

func TestADeviceThatHangsIsLeftBehind(t *testing.T) {
	if _, err := within(t.Context(), 0, func() (int, error) { <-t.Context().Done(); return 0, nil }); !errors.Is(err, errLate) {
		t.Errorf("got error %v", err)
	}
}
