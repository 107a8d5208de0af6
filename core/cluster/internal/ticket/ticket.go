// Package ticket reads and writes the ticket: a JSON file with all that a node needs to join a
// run. Whoever can read a ticket can join, so only its owner may read the file, and no error
// quotes from it.
package ticket

import (
	"bytes"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

const (
	format      = "trigsat ticket"
	version     = 1
	maxBytes    = 1 << 16
	secretBytes = 32
)

var (
	// ErrNotTicket is for a text that was never a ticket. Parse's other errors are for one that was.
	ErrNotTicket = errors.New("it is not a trigsat ticket")
	errDamaged   = errors.New("the ticket is damaged; copy it from the leader again")
)

// Ticket tells a node where a run's servers are, and gives it the run's secret.
type Ticket struct {
	Format   string   `json:"format"`
	Version  int      `json:"version"`
	Protocol int      `json:"protocol"`
	Host     string   `json:"host"`    // the leader's name, for error messages
	Servers  []string `json:"servers"` // NATS URLs
	// Certificate is that of the embedded server, in DER. A run on the user's servers has none.
	Certificate []byte `json:"certificate,omitempty"`
	Run         string `json:"run"` // the run's name, which is in every NATS subject and so is no secret
	Secret      []byte `json:"secret"`

	Redirected bool `json:"-"` // the user has replaced Servers
}

// New returns the ticket of a new run on this machine, with no servers yet.
func New() *Ticket {
	t := &Ticket{Format: format, Version: version, Protocol: wire.Version, Host: HostName(), Run: rand.Text(), Secret: make([]byte, secretBytes)}
	_, _ = rand.Read(t.Secret) // Read never fails.
	return t
}

// HostName returns this machine's name.
func HostName() string {
	name, err := os.Hostname()
	if err != nil {
		return "unknown host"
	}
	return name
}

// Key derives a key for one purpose from the secret.
func (t *Ticket) Key(purpose string) []byte {
	key, err := hkdf.Key(sha256.New, t.Secret, []byte(t.Run), purpose, secretBytes)
	if err != nil {
		panic(err) // Only a wrong length fails, and the lengths are constants.
	}
	return key
}

// Read parses the file at a path.
func Read(path string) (*Ticket, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return Parse(file)
}

// Parse reads and checks a ticket, which an editor may have saved with a byte-order mark.
func Parse(r io.Reader) (*Ticket, error) {
	data, err := io.ReadAll(transform.NewReader(io.LimitReader(r, maxBytes), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, err
	}
	t := new(Ticket)
	err = json.Unmarshal(data, t) // Unmarshal fills the other fields even if one has the wrong type.
	switch {
	case t.Format != format && regexp.MustCompile(`^\s*\{\s*"format"\s*:\s*"`+format+`"`).Match(data):
		return nil, errDamaged // The text starts as a ticket does, but is no JSON. Its end may be missing.
	case t.Format != format:
		return nil, ErrNotTicket
	case t.Version != version:
		return nil, fmt.Errorf("the ticket has format version %d, and this trigsat reads version %d; use one release on all machines", t.Version, version)
	case t.Protocol != wire.Version:
		return nil, wire.VersionError(t.Protocol)
	case err != nil || len(t.Secret) != secretBytes || len(t.Servers) == 0 || !isRunName(t.Run):
		return nil, errDamaged
	}
	return t, nil
}

// isRunName reports whether rand.Text could have made a name. Such a name is safe in a NATS subject.
func isRunName(run string) bool {
	return run != "" && len(run) <= 64 && strings.Trim(run, "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567") == ""
}

// Write makes the file appear whole or not at all. Only the owner can read the new file,
// whatever the mode of the file that it replaces.
func (t *Ticket) Write(path string) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".trigsat-ticket-")
	if err != nil {
		return WithoutPath(err)
	}
	encoder := json.NewEncoder(file)
	encoder.SetIndent("", "  ")
	if err = errors.Join(encoder.Encode(t), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return WithoutPath(err)
}

// WithoutPath strips a file's name from an error, for a caller whose own message names the ticket.
func WithoutPath(err error) error {
	if cause, ok := errors.AsType[*os.PathError](err); ok {
		return cause.Err
	}
	return err
}

// Remove deletes the file, unless another run has put its own ticket there.
func (t *Ticket) Remove(path string) error {
	if found, err := Read(path); err != nil || !bytes.Equal(found.Secret, t.Secret) {
		return nil
	}
	return os.Remove(path)
}

// PublicServers returns the servers' URLs without their passwords and tokens, and a list of their
// hosts to show the user. Both leave out a malformed address, for which there is an error.
func (t *Ticket) PublicServers() (urls []string, where string, err error) {
	var hosts []string
	for _, server := range t.Servers {
		if !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		// An @ after the host means that a password with a slash or the like has been taken for the host.
		if u, bad := url.Parse(server); bad != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			err = errors.New("a NATS server's address is not a URL like nats://HOST:4222")
		} else {
			urls, hosts = append(urls, u.Scheme+"://"+u.Host+u.Path), append(hosts, u.Host)
		}
	}
	return urls, strings.Join(hosts, ", "), err
}

// OnLoopback reports whether the ticket leads to an embedded server that only the leader's machine can reach.
func (t *Ticket) OnLoopback() bool {
	u, err := url.Parse(t.Servers[0])
	return t.Certificate != nil && err == nil && net.ParseIP(u.Hostname()).IsLoopback()
}
