package tempfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/trigsat/trigsat/internal/require"
)

// useFolder makes a folder the one for temporary files, on any system.
func useFolder(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir)
}

func pipeOf(t *testing.T, text string) *os.File {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	t.Cleanup(func() { _ = r.Close() })
	_, err = w.WriteString(text)
	require.NoError(t, errors.Join(err, w.Close()))
	return r
}

func TestNoFileStays(t *testing.T) {
	dir := t.TempDir()
	useFolder(t, dir)
	file, err := Create()
	require.NoError(t, err)
	_, err = file.WriteString("text")
	require.NoError(t, errors.Join(err, file.Close()))
	if files, _ := os.ReadDir(dir); len(files) != 0 {
		t.Errorf("the folder has %v", files)
	}
}

func TestAReplayGivesTheSameBytesTwice(t *testing.T) {
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte("skipped text"), 0o666))
	regular, err := os.Open(path)
	require.NoError(t, err)
	_, err = regular.Seek(int64(len("skipped ")), io.SeekStart)
	require.NoError(t, err)
	for name, input := range map[string]*os.File{"a file": regular, "a pipe": pipeOf(t, "text")} {
		replay, err := NewReplay(input, name)
		require.NoError(t, err)
		first, err := io.ReadAll(replay.First)
		require.NoError(t, err)
		again, err := replay.Rewind()
		require.NoError(t, err)
		if second, err := io.ReadAll(again); string(first) != "text" || string(second) != "text" {
			t.Errorf("%s gives %q, and then %q (%v)", name, first, second, err)
		}
		require.NoError(t, replay.again.Close())
	}
}

func TestAFailedCopyIsNotTheInputsFault(t *testing.T) {
	replay, err := NewReplay(pipeOf(t, "text"), "a pipe")
	require.NoError(t, err)
	require.NoError(t, replay.again.Close())
	if _, err := io.ReadAll(replay.First); !errors.As(err, new(CopyError)) {
		t.Errorf("a copy that cannot be written gives %v", err)
	}
	useFolder(t, filepath.Join(t.TempDir(), "missing"))
	if _, err := NewReplay(pipeOf(t, "text"), "a pipe"); !errors.As(err, new(CopyError)) {
		t.Errorf("a copy that cannot be created gives %v", err)
	}
}
