package ticket

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/internal/require"
)

// version1 is a ticket as every release of format version 1 writes it.
const version1 = `{
  "format": "trigsat ticket",
  "version": 1,
  "protocol": 2,
  "host": "alpha",
  "servers": [
    "tls://127.0.0.1:4222"
  ],
  "certificate": "AQID",
  "run": "ABC234",
  "secret": "AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="
}
`

func TestTicketIsWrittenAsItWasReadForItsOwnerAlone(t *testing.T) {
	ticket, err := Parse(strings.NewReader(version1))
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "ticket")
	require.NoError(t, os.WriteFile(path, nil, 0o644))
	ticket.Redirected = true
	require.NoError(t, ticket.Write(path))
	if data, err := os.ReadFile(path); string(data) != version1 {
		t.Errorf("the file has %s, %v", data, err)
	}
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v", info, err)
	}
}

func TestTicketIsReadAsEditorsSaveIt(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, b := range []byte(version1) {
		wide = append(wide, b, 0)
	}
	for _, text := range []string{"\ufeff" + strings.ReplaceAll(strings.TrimSpace(version1), "\n", "\r\n"), string(wide)} {
		if got, err := Parse(strings.NewReader(text)); err != nil || got.Secret[31] != 31 {
			t.Errorf("the ticket is not read: %v", err)
		}
	}
	for text, want := range map[string]error{version1[:len(version1)/2]: errDamaged, "The file has " + version1: ErrNotTicket} {
		if _, err := Parse(strings.NewReader(text)); !errors.Is(err, want) {
			t.Errorf("the error is %v, want %v", err, want)
		}
	}
}

func TestRunRemovesOnlyItsOwnTicket(t *testing.T) {
	path, earlier, later := filepath.Join(t.TempDir(), "ticket"), New(), New()
	later.Servers = []string{"127.0.0.1:4222"}
	require.NoError(t, later.Write(path))
	require.NoError(t, earlier.Remove(path))
	_, err := Read(path)
	require.NoError(t, err)
	require.NoError(t, later.Remove(path))
	if _, err := Read(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("reading the removed ticket gives %v", err)
	}
}

func TestPublicServersShowNoCredentials(t *testing.T) {
	ticket := Ticket{Servers: []string{"ali:sesame@a:1", "nats://ali:sesame/@b:2", "wss://sesame@c:3/path"}}
	urls, where, err := ticket.PublicServers()
	if !slices.Equal(urls, []string{"nats://a:1", "wss://c:3/path"}) || where != "a:1, c:3" || err == nil || strings.Contains(err.Error(), "sesame") {
		t.Errorf("got %v, %q, %v", urls, where, err)
	}
}
