package tempfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// useFolder makes a folder the one for temporary files, on any system.
func useFolder(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func pipeOf(t *testing.T, text string) *os.File {
	r, w, err := os.Pipe()
	must(t, err)
	t.Cleanup(func() { _ = r.Close() })
	_, err = w.WriteString(text)
	must(t, errors.Join(err, w.Close()))
	return r
}

func TestOnlyAKeptFileStays(t *testing.T) {
	dir := t.TempDir()
	useFolder(t, dir)
	path := NewPath()
	for _, keep := range []bool{false, true} {
		file, err := Create()
		must(t, err)
		_, err = file.WriteString("text")
		must(t, err)
		if keep {
			must(t, Keep(file, path))
			if Keep(file, path) == nil {
				t.Error("Keep has replaced a file")
			}
		}
		must(t, file.Close())
	}
	files, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(path); string(data) != "text" || len(files) != 1 {
		t.Errorf("the kept file holds %q, among %v", data, files)
	}
}

func TestAReplayGivesTheSameBytesTwice(t *testing.T) {
	path := filepath.Join(t.TempDir(), "input")
	must(t, os.WriteFile(path, []byte("skipped text"), 0o666))
	regular, err := os.Open(path)
	must(t, err)
	_, err = regular.Seek(int64(len("skipped ")), io.SeekStart)
	must(t, err)
	for name, input := range map[string]*os.File{"a file": regular, "a pipe": pipeOf(t, "text")} {
		replay, err := NewReplay(input, name)
		must(t, err)
		first, err := io.ReadAll(replay.First)
		must(t, err)
		again, err := replay.Rewind()
		must(t, err)
		if second, err := io.ReadAll(again); string(first) != "text" || string(second) != "text" {
			t.Errorf("%s gives %q, and then %q (%v)", name, first, second, err)
		}
		must(t, replay.again.Close())
	}
}

func TestAFailedCopyIsNotTheInputsFault(t *testing.T) {
	replay, err := NewReplay(pipeOf(t, "text"), "a pipe")
	must(t, err)
	must(t, replay.again.Close())
	if _, err := io.ReadAll(replay.First); !errors.As(err, new(CopyError)) {
		t.Errorf("a copy that cannot be written gives %v", err)
	}
	useFolder(t, filepath.Join(t.TempDir(), "missing"))
	if _, err := NewReplay(pipeOf(t, "text"), "a pipe"); !errors.As(err, new(CopyError)) {
		t.Errorf("a copy that cannot be created gives %v", err)
	}
}
