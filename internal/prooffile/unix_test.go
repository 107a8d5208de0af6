//go:build unix

package prooffile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/trigsat/trigsat/internal/require"
)

func TestFinishDoesNotWaitForAPipeThatNobodyReads(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p")
	require.NoError(t, unix.Mkfifo(path, 0o600))
	reader, err := os.OpenFile(path, os.O_RDWR, 0) // so that neither end waits for the other to open
	require.NoError(t, err)
	defer func() { _ = reader.Close() }()
	p := New(Options{Target: reserve(t, path)})
	require.NoError(t, p.Open())
	go func() { _, _ = p.Write(make([]byte, 8<<20)) }()
	_, err = io.ReadFull(reader, make([]byte, 1)) // The write has begun, and cannot end.
	require.NoError(t, err)
	if err := p.Finish(true, 10*time.Millisecond); !errors.Is(err, ErrCutShort) {
		t.Errorf("got %v", err)
	}
}
