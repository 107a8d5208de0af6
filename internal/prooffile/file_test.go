package prooffile

import (
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/check"
	"github.com/trigsat/trigsat/internal/outfile"
	"github.com/trigsat/trigsat/internal/require"
)

const oldProof, newProof = "7 0\n0\n", "1 0\n0\n"

func reserve(t *testing.T, path string) *outfile.File {
	target, err := new(outfile.Set).Reserve(outfile.Proof, path)
	require.NoError(t, err)
	return target
}

// oldTarget returns a target that holds the proof of an earlier run.
func oldTarget(t *testing.T) *outfile.File {
	path := filepath.Join(t.TempDir(), "p.drat")
	require.NoError(t, os.WriteFile(path, []byte(oldProof), 0o666))
	return reserve(t, path)
}

func write(t *testing.T, w io.Writer, text string) {
	t.Helper()
	_, err := io.WriteString(w, text)
	require.NoError(t, err)
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if data, err := os.ReadFile(path); err != nil || string(data) != want {
		t.Errorf("the file holds %q (%v), want %q", data, err, want)
	}
}

func TestANameGivesTheFormat(t *testing.T) {
	for path, want := range map[string]check.Format{"a.lrat": check.LRAT, "A.LRAT.gz": check.LRAT, "a.sr.zst": check.SR, "a.drat": check.AnyFormat, "a.lrat.txt": check.AnyFormat} {
		if got := FormatOf(path); got != want {
			t.Errorf("%q: got %v, want %v", path, got, want)
		}
	}
}

func TestWhatTheSolverWrites(t *testing.T) {
	target := oldTarget(t)
	for _, c := range []struct {
		Options
		proof, sr, text bool
	}{
		{Options{}, false, true, false},
		{Options{Verify: true}, false, true, false},
		{Options{Verify: true, Format: check.DRAT}, false, false, false},
		{Options{Target: target, Text: true}, true, false, true},
		{Options{Target: target, Format: check.SR}, true, true, false},
		{Options{Target: target, Format: check.LRAT, Text: true}, false, false, true},
	} {
		var opts core.Options
		New(c.Options).Connect(&opts)
		if (opts.Proof != nil) != c.proof || opts.SRProof != c.sr || opts.TextProof != c.text {
			t.Errorf("%+v: proof %v, SR %v, text %v", c, opts.Proof != nil, opts.SRProof, opts.TextProof)
		}
	}
}

func TestAnOldProofStaysUntilTheOpening(t *testing.T) {
	target := oldTarget(t)
	p := New(Options{Target: target})
	write(t, p, "1 0\n")
	require.NoError(t, p.Finish(true, 0))
	holds(t, target.Path, oldProof)

	p = New(Options{Target: target})
	write(t, p, "1 0\n")
	require.NoError(t, p.OpenOnWrite())
	holds(t, target.Path, oldProof)
	write(t, p, "0\n")
	holds(t, target.Path, newProof)
	require.NoError(t, p.Close())
	if _, err := p.Write([]byte("0\n")); !errors.Is(err, os.ErrClosed) {
		t.Errorf("a write after Close gives %v", err)
	}
}

func TestFinishMakesAnEmptyProofOnlyIfAsked(t *testing.T) {
	for _, create := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "p")
		require.NoError(t, New(Options{Target: reserve(t, path)}).Finish(create, 0))
		if _, err := os.Stat(path); (err == nil) != create {
			t.Errorf("create is %v, and the file: %v", create, err)
		}
	}
}

func TestAProofIsCompressedAsItsNameSays(t *testing.T) {
	p := New(Options{Target: reserve(t, filepath.Join(t.TempDir(), "p.gz"))})
	require.NoError(t, p.Open())
	write(t, p, newProof)
	require.NoError(t, p.Close())
	file, err := os.Open(p.Target.Path)
	require.NoError(t, err)
	unpacked, err := gzip.NewReader(file)
	require.NoError(t, err)
	if data, err := io.ReadAll(unpacked); err != nil || string(data) != newProof {
		t.Errorf("got %q (%v)", data, err)
	}
	require.NoError(t, file.Close())
}
