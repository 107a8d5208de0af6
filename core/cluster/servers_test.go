package cluster

// These tests run against NATS servers that are set up as sites set them up.

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core"
	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/internal/gen"
	"github.com/trigsat/trigsat/internal/require"
)

// site is a server on loopback that keeps its port when it restarts.
type site struct {
	*server.Server
	t    *testing.T
	port int
}

func newSite(t *testing.T, config string, changes ...func(*server.Options)) *site {
	s := &site{t: t, port: server.RANDOM_PORT}
	s.start(config, changes...)
	return s
}

func (s *site) start(config string, changes ...func(*server.Options)) {
	if s.Server != nil {
		s.Shutdown()
	}
	path := filepath.Join(s.t.TempDir(), "server.conf")
	require.NoError(s.t, os.WriteFile(path, []byte("host: 127.0.0.1\n"+config), 0o600))
	opts, err := server.ProcessConfigFile(path)
	require.NoError(s.t, err)
	opts.Port, opts.NoSigs = s.port, true
	for _, change := range changes {
		change(opts)
	}
	s.Server, err = server.NewServer(opts)
	require.NoError(s.t, err)
	s.Start()
	s.t.Cleanup(s.Shutdown)
	address, _ := s.Addr().(*net.TCPAddr)
	s.port = address.Port
}

func (s *site) address() string { return fmt.Sprintf("127.0.0.1:%d", s.port) }

func (s *site) as(user string) Options {
	return Options{NATS: s.address(), Connect: []nats.Option{nats.UserInfo(user, "sesame")}, Timeout: time.Minute}
}

func (s *site) connections() uint64 {
	stats, err := s.Varz(nil)
	require.NoError(s.t, err)
	return stats.TotalConnections
}

func account(limits string) string {
	return "accounts {A {users: [{user: ali, password: sesame}], limits: {" + limits + "}}}"
}

// loginRecorder admits everybody, and keeps the credentials that they have shown.
type loginRecorder struct {
	sync.Mutex
	shown []string
}

func (d *loginRecorder) Check(c server.ClientAuthentication) bool {
	d.Lock()
	defer d.Unlock()
	o := c.GetOpts()
	d.shown = append(d.shown, o.Username+o.Password+o.Token)
	return true
}

func TestServerOfAStaleTicketGetsNoCredentials(t *testing.T) {
	var seen loginRecorder
	old := newSite(t, "", func(o *server.Options) { o.CustomClientAuthentication = &seen })
	stale, path := ticket.New(), filepath.Join(t.TempDir(), "ticket")
	own := newSite(t, account("")).as("ali")
	for _, opts := range []Options{own, {Connect: own.Connect}} {
		for _, url := range []string{old.address(), "nats://ali:sesame@" + old.address()} {
			stale.Servers = []string{url}
			require.NoError(t, stale.Write(path))
			l, err := Lead(t.Context(), path, core.Options{Workers: 1}, opts)
			require.NoError(t, err)
			require.NoError(t, errors.Join(l.Close(t.Context()), l.Solver().Close()))
		}
	}
	seen.Lock()
	defer seen.Unlock()
	if len(seen.shown) == 0 || strings.Join(seen.shown, "") != "" {
		t.Errorf("the old server has been shown %q", seen.shown)
	}
}

func TestTicketOfARunOnTheUsersServerIsNotReplaced(t *testing.T) {
	guarded, open := newSite(t, account("")).as("ali"), Options{NATS: newSite(t, "").address()}
	for _, opts := range [][2]Options{{guarded, guarded}, {open, guarded}, {open, {}}} {
		r := newRun(t, endless, core.Options{}, opts[0], false)
		_, err := Lead(t.Context(), r.path, core.Options{}, opts[1])
		require.ErrorWith(t, err, "still going")
	}
}

func TestPayloadLimitThatIsTooSmallIsTold(t *testing.T) {
	s := newSite(t, account("max_payload: 65536"))
	r := newRun(t, endless, core.Options{}, s.as("ali"), false)
	s.start(account("max_payload: 1024"))
	_, err := Lead(t.Context(), filepath.Join(t.TempDir(), "ticket"), core.Options{}, s.as("ali"))
	require.ErrorWith(t, err, "max_payload of 1024 bytes")
	require.Eventually(t, "there is a warning", func() bool { return len(r.warnings) > 0 })
	require.ErrorWith(t, <-r.warnings, "max_payload of 1024 bytes")
}

func TestLeaderDoesNotStartOnAServerThatRefusesWhatItNeeds(t *testing.T) {
	denying := func(action, subject string) string {
		return fmt.Sprintf("authorization {users: [{user: ali, password: sesame, permissions: {%s: {deny: %q}}}]}", action, subject)
	}
	for config, want := range map[string]string{
		"max_subscriptions: 2":                    "refuses a subscription",
		account("max_subscriptions: 2"):           "refuses a subscription",
		denying("subscribe", "trigsat.*.fetch"):   "denies this user the subjects",
		denying("publish", "trigsat.*.broadcast"): "denies this user the subjects",
		denying("publish", "trigsat.*.reply.>"):   "denies this user the subjects",
	} {
		_, err := Lead(t.Context(), filepath.Join(t.TempDir(), "ticket"), core.Options{}, newSite(t, config).as("ali"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want %v", config, err, want)
		}
	}
}

func TestRefusalDuringARunIsTold(t *testing.T) {
	s := newSite(t, `authorization {users: [{user: ali, password: sesame},
		{user: guest, password: sesame, permissions: {subscribe: {deny: "trigsat.*.broadcast"}}}]}`)
	r := newRun(t, endless, core.Options{}, s.as("ali"), false)
	_, err := Join(r.ctx, r.path, core.Options{Workers: 1}, s.as("guest"))
	require.ErrorWith(t, err, "denies this user the subjects")
	s.start("max_subscriptions: 2")
	require.Eventually(t, "there is a warning", func() bool { return len(r.warnings) > 0 })
	require.ErrorWith(t, <-r.warnings, "max_subscriptions")
}

func TestLeaderOutlastsAServerThatRefusesItsPasswordForAWhile(t *testing.T) {
	s := newSite(t, account(""))
	opts := s.as("ali")
	opts.MinNodes = 2
	r := newRun(t, gen.Of([][]core.Lit{{1}}), core.Options{Workers: 1}, opts, false)
	s.start("authorization {user: ali, password: other}")
	require.Eventually(t, "the leader has been refused thrice", func() bool { return s.connections() >= 3 })
	s.start(account(""))
	require.Eventually(t, "the leader is back", func() bool { return stillGoing(r.ctx, *r.ticket, opts.servers(), opts.Connect) })
	r.add(core.Options{Workers: 1}, opts)
	r.solve(core.Satisfiable)
}

func TestServerMayWantTheTLSHandshakeFirst(t *testing.T) {
	certificate, roots := newCertificate(t)
	s := newSite(t, account(""), func(o *server.Options) {
		o.TLSConfig, o.TLSHandshakeFirst, o.TLSTimeout = &tls.Config{Certificates: []tls.Certificate{certificate}}, true, 60
	})
	opts := s.as("ali")
	opts.MinNodes, opts.Connect = 2, append(opts.Connect, nats.Secure(&tls.Config{RootCAs: roots, ServerName: serverName}))
	r := newRun(t, gen.Of([][]core.Lit{{1}}), core.Options{Workers: 1}, opts, false)
	r.add(core.Options{Workers: 1}, opts)
	r.solve(core.Satisfiable)

	// With nothing that asks for TLS, the handshake is reached all the same.
	plain := Options{NATS: s.address(), Connect: []nats.Option{nats.Timeout(time.Second)}}
	_, err := Lead(t.Context(), filepath.Join(t.TempDir(), "ticket"), core.Options{}, plain)
	require.ErrorWith(t, err, "certificate")
}
