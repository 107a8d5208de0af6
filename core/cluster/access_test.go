package cluster

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/transport"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// refusal returns Join's error for a changed copy of a ticket, which must not show the secret.
func refusal(t *testing.T, original *ticket.Ticket, opts Options, change func(*ticket.Ticket)) error {
	t.Helper()
	changed, path := *original, filepath.Join(t.TempDir(), "ticket")
	change(&changed)
	require.NoError(t, changed.Write(path))
	opts.Timeout = time.Millisecond
	_, err := Join(t.Context(), path, core.Options{Workers: 1}, opts)
	for _, secret := range []string{base64.StdEncoding.EncodeToString(changed.Secret), token(&changed), "sesame"} {
		if err != nil && strings.Contains(err.Error(), secret) {
			t.Errorf("the error shows a secret: %v", err)
		}
	}
	return err
}

func wrongSecret(t *ticket.Ticket) { t.Secret = ticket.New().Secret }

// token returns what a node shows the embedded server.
func token(t *ticket.Ticket) string { return hex.EncodeToString(t.Key("token")) }

func TestOnlyTheRunsOwnTicketGetsIn(t *testing.T) {
	r, other := newRun(t, endless, core.Options{}, Options{}, false), newRun(t, endless, core.Options{}, Options{}, false)
	if address, loopback := r.Address(); !loopback || !strings.HasPrefix(address, "127.0.0.1:") {
		t.Errorf("the default address is %s", address)
	}
	if info, err := os.Stat(r.path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the ticket is %v, %v", info, err)
	}
	for want, change := range map[string]func(*ticket.Ticket){
		"refuses the ticket's secret": wrongSecret,
		"of another run": func(t *ticket.Ticket) {
			t.Certificate, t.Run, t.Secret = other.ticket.Certificate, other.ticket.Run, other.ticket.Secret
		},
		"protocol version 1":     func(t *ticket.Ticket) { t.Protocol = 1 },
		"format version 2":       func(t *ticket.Ticket) { t.Version = 2 },
		"is damaged":             func(t *ticket.Ticket) { t.Run = "a.>" },
		"certificate is damaged": func(t *ticket.Ticket) { t.Certificate = t.Certificate[:99] },
		"not a trigsat ticket":   func(t *ticket.Ticket) { t.Format = "" },
	} {
		require.ErrorWith(t, refusal(t, r.ticket, Options{}, change), want)
	}
	if plain, err := nats.Connect(strings.Replace(r.ticket.Servers[0], "tls", "nats", 1), nats.Token(token(r.ticket)), nats.Timeout(50*time.Millisecond)); err == nil {
		plain.Close()
		t.Error("the server takes a client without TLS")
	}
	if nodes := r.solver.Stats().Nodes; nodes != 1 {
		t.Errorf("%d nodes are in the run", nodes)
	}
	require.NoError(t, other.Close(t.Context()))
	require.Eventually(t, "the server has stopped", func() bool {
		address, _ := other.Address()
		c, err := net.Dial("tcp", address)
		return err != nil || c.Close() != nil
	})
	require.ErrorWith(t, refusal(t, other.ticket, Options{}, func(*ticket.Ticket) {}), "the ticket is stale")
	require.ErrorWith(t, refusal(t, other.ticket, Options{}, func(t *ticket.Ticket) { t.Host = "elsewhere" }), "--listen")
	tunnel := Options{NATS: other.ticket.Servers[0]}
	require.ErrorWith(t, refusal(t, other.ticket, tunnel, func(t *ticket.Ticket) { t.Host = "elsewhere" }), "the way there is closed (connection refused)")
}

func TestLeaderReplacesOnlyTheTicketOfARunThatHasEnded(t *testing.T) {
	r := newRun(t, endless, core.Options{}, Options{}, false)
	_, err := Lead(t.Context(), r.path, core.Options{}, Options{})
	require.ErrorWith(t, err, "still going")
	require.NoError(t, r.Close(t.Context()))

	const formula = "p cnf 1 1\n1 0\n"
	require.NoError(t, os.WriteFile(r.path, []byte(formula), 0o600))
	_, err = Lead(t.Context(), r.path, core.Options{}, Options{})
	require.ErrorWith(t, err, "not a trigsat ticket")
	if data, _ := os.ReadFile(r.path); string(data) != formula {
		t.Errorf("the file has become %q", data)
	}

	// A launched node outlasts the stale ticket.
	require.NoError(t, r.ticket.Write(r.path))
	r.add(core.Options{Workers: 1}, Options{Launched: 2})
	next, err := Lead(t.Context(), r.path, core.Options{Workers: 1}, Options{MinNodes: 2})
	require.NoError(t, err)
	if status, err := next.Solver().Solve(r.ctx); status != core.Satisfiable {
		t.Errorf("the next run ends with %v, %v", status, err)
	}
	require.NoError(t, next.Close(r.ctx))
	require.NoError(t, next.Solver().Close())
	r.nodes.Wait()
}

func TestNobodyWaitsForASilentServerOnceStopped(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { require.NoError(t, listener.Close()) }()
	stale, path, errStopped := ticket.New(), filepath.Join(t.TempDir(), "ticket"), errors.New("stopped")
	stale.Servers = []string{listener.Addr().String()}
	require.NoError(t, stale.Write(path))
	opts := Options{Connect: []nats.Option{nats.Timeout(time.Hour)}}
	lead := func(ctx context.Context, path string, opts Options) error {
		_, err := Lead(ctx, path, core.Options{}, opts)
		return err
	}
	for name, start := range map[string]func(context.Context) error{
		"a leader that finds the ticket": func(ctx context.Context) error { return lead(ctx, path, opts) },
		"a leader that uses the server": func(ctx context.Context) error {
			return lead(ctx, path+"2", Options{NATS: stale.Servers[0], Connect: opts.Connect})
		},
		"a node": func(ctx context.Context) error {
			_, err := Join(ctx, path, core.Options{Workers: 1}, opts)
			return err
		},
	} {
		ctx, stop := context.WithCancelCause(t.Context())
		done := make(chan error)
		go func() { done <- start(ctx) }()
		silent, err := listener.Accept()
		require.NoError(t, err)
		stop(errStopped)
		if err := <-done; !errors.Is(err, errStopped) {
			t.Errorf("%s ends with %v", name, err)
		}
		require.NoError(t, silent.Close())
	}
	if found, err := ticket.Read(path); err != nil || found.Run != stale.Run {
		t.Errorf("a leader that was stopped has replaced the ticket: %v", err)
	}
}

func TestNodeOutlastsALeaderThatIsSlowToWelcomeIt(t *testing.T) {
	t.Parallel()
	slow, path := ticket.New(), filepath.Join(t.TempDir(), "ticket")
	c, err := transport.Listen("", slow)
	require.NoError(t, err)
	defer c.Close()
	// The welcome comes after the grace for a ticket that does not work, and says that the run has ended.
	delay := sync.OnceFunc(func() { time.Sleep(ticketGrace + transport.RequestTimeout) })
	require.NoError(t, transport.Serve(c, transport.Hello, func(*wire.Hello) wire.Message {
		delay()
		return &wire.Welcome{Status: wire.Status{Ended: true}}
	}))
	require.NoError(t, c.CheckLeader())
	require.NoError(t, slow.Write(path))
	_, err = Join(t.Context(), path, core.Options{Workers: 1}, Options{})
	require.NoError(t, err)
}

func TestLeaderTellsOfALostServerAndOfItsReturn(t *testing.T) {
	start := func(port int) *server.Server {
		s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: port, NoSigs: true})
		require.NoError(t, err)
		s.Start()
		t.Cleanup(s.Shutdown)
		return s
	}
	first, messages := start(server.RANDOM_PORT), make(chan string, 100)
	opts := Options{NATS: first.ClientURL(), Timeout: 10 * time.Millisecond, Notify: func(text string) { messages <- text }}
	r := newRun(t, endless, core.Options{}, opts, false)
	address, _ := first.Addr().(*net.TCPAddr)
	first.Shutdown()
	require.Eventually(t, "there is a warning", func() bool { return len(r.warnings) > 0 })
	start(address.Port)
	require.Eventually(t, "there is a message", func() bool { return len(messages) > 0 })
	require.ErrorWith(t, <-r.warnings, "no NATS server has answered")
	if message := <-messages; !strings.Contains(message, "is back") || len(r.warnings) > 0 {
		t.Errorf("the message is %q, and there are %d more warnings", message, len(r.warnings))
	}
}

const serverName = "nats.trigsat.invalid"

// newCertificate returns a certificate for serverName, and the roots that trust it.
func newCertificate(t *testing.T) (tls.Certificate, *x509.CertPool) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{DNSNames: []string{serverName}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	leaf, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	roots := x509.NewCertPool()
	roots.AddCert(leaf)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, roots
}

// usersServer starts a server that takes only TLS, a client's certificate and a password,
// and only small messages. It returns its URL and the certificates' options.
func usersServer(t *testing.T) (string, []nats.Option) {
	certificate, roots := newCertificate(t)
	elsewhere := &server.SubjectPermission{Allow: []string{"other.>"}}
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, MaxPayload: 1 << 14, TLSTimeout: 60,
		TLSConfig: &tls.Config{Certificates: []tls.Certificate{certificate}, ClientAuth: tls.RequireAnyClientCert},
		Users: []*server.User{
			{Username: "ali", Password: "sesame"},
			{Username: "guest", Password: "sesame", Permissions: &server.Permissions{Publish: elsewhere, Subscribe: elsewhere}},
		},
	})
	require.NoError(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	return s.ClientURL(), []nats.Option{nats.Secure(&tls.Config{RootCAs: roots, ServerName: serverName, Certificates: []tls.Certificate{certificate}})}
}

func TestTwoRunsOnTheUsersServerLeaveEachOtherAlone(t *testing.T) {
	t.Parallel()
	url, certificates := usersServer(t)
	as := func(user, password string) Options {
		return Options{Connect: append(certificates[:1:1], nats.UserInfo(user, password))}
	}
	opts := as("ali", "sesame")
	opts.NATS, opts.MinNodes = url, 2
	unsat := newRun(t, needsSearch, hurried(1), opts, true)
	opts.NATS, opts.Connect = strings.Replace(url, "://", "://ali:sesame@", 1), certificates
	sat := newRun(t, gen.Factor(11, 1999*1789), hurried(1), opts, false)
	if address, _ := sat.Address(); strings.Contains(address, "sesame") {
		t.Errorf("the address %s shows the password", address)
	}

	unchanged := func(*ticket.Ticket) {}
	require.ErrorWith(t, refusal(t, unsat.ticket, as("ali", "sesame!"), unchanged), "refuses this node's credentials")
	require.ErrorWith(t, refusal(t, unsat.ticket, as("guest", "sesame"), unchanged), `denies this user the subjects`)
	require.ErrorWith(t, refusal(t, unsat.ticket, as("ali", "sesame"), wrongSecret), "refuses the ticket's secret")
	require.ErrorWith(t, refusal(t, unsat.ticket, as("ali", "sesame"), func(t *ticket.Ticket) { t.Run = sat.ticket.Run }), "refuses the ticket's secret")
	require.ErrorWith(t, refusal(t, sat.ticket, Options{}, unchanged), "cannot connect to the NATS server")
	require.ErrorWith(t, refusal(t, sat.ticket, Options{NATS: "nats://ali:sesame/@127.0.0.1:1"}, unchanged), "not a URL")
	opts = as("guest", "sesame")
	opts.NATS = url
	_, err := Lead(t.Context(), filepath.Join(t.TempDir(), "ticket"), core.Options{}, opts)
	require.ErrorWith(t, err, "denies this user the subjects")

	// Each run gets all of the other's messages, and none of them has a readable name.
	crossed, err := nats.Connect(url, append(as("ali", "sesame").Connect, nats.NoEcho())...)
	require.NoError(t, err)
	defer crossed.Close()
	swap := strings.NewReplacer(sat.ticket.Run, unsat.ticket.Run, unsat.ticket.Run, sat.ticket.Run)
	_, err = crossed.Subscribe("trigsat.>", func(msg *nats.Msg) {
		if bytes.Contains(msg.Data, []byte("Conflicts")) {
			t.Error("a message is not sealed")
		}
		if !strings.Contains(msg.Subject, "reply") {
			_ = crossed.PublishRequest(swap.Replace(msg.Subject), swap.Replace(msg.Reply), msg.Data)
		}
	})
	require.NoError(t, err)
	require.NoError(t, crossed.Flush())

	unsat.add(hurried(1), as("ali", "sesame"))
	sat.add(hurried(1), Options{Connect: certificates})
	done := make(chan struct{})
	go func() {
		defer close(done)
		sat.solve(core.Satisfiable)
	}()
	unsat.solve(core.Unsatisfiable)
	<-done
	for _, r := range []*run{sat, unsat} {
		if s := r.solver.Stats(); s.Nodes != 2 || s.NodesLost != 0 {
			t.Errorf("a run has had %d nodes, and lost %d", s.Nodes, s.NodesLost)
		}
	}
	require.ErrorWith(t, refusal(t, unsat.ticket, as("ali", "sesame"), unchanged), "the ticket is stale")
}
