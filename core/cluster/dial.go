package cluster

// This file makes a node's connection to the servers of a ticket, and explains why that fails.

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/crypto/chacha20poly1305"
)

// dial connects as a ticket says. The user's options are for a server of the user's. They
// hold credentials, so the caller gives them only for servers that the user has named.
func (t *ticket) dial(ctx context.Context, options []nats.Option) (_ *conn, err error) {
	if t.Certificate != nil {
		if options, err = t.embeddedOptions(); err != nil {
			return nil, err
		}
	}
	// The client takes no context, and waits for seconds at each address that is silent.
	var c *conn
	done := make(chan error)
	go func() {
		var err error
		c, err = connect(t, options)
		select {
		case done <- err:
		case <-ctx.Done():
			c.close(func() {})
		}
	}()
	select {
	case err := <-done:
		return c, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// connect reaches a ticket's servers with the options that they need.
func connect(t *ticket, options []nats.Option) (*conn, error) {
	aead, err := chacha20poly1305.NewX(t.key("messages"))
	if err != nil {
		return nil, err
	}
	where, err := t.where()
	if err != nil {
		return nil, err
	}
	c := &conn{prefix: "trigsat." + t.Run + ".", cipher: aead}
	c.nats, err = connectEitherWay(t.Servers, slices.Concat([]nats.Option{
		nats.Name("trigsat"), nats.Timeout(dialTimeout), nats.FlusherTimeout(dialTimeout),
		nats.MaxReconnects(-1), nats.ReconnectWait(2 * retryPause), nats.ReconnectJitter(retryPause, 4*retryPause),
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2),
		// A server that has just restarted may refuse good credentials for a while.
		nats.IgnoreAuthErrorAbort(),
	}, options, []nats.Option{
		// What matters is asked for again, and the rest would be stale.
		nats.ReconnectBufSize(-1), nats.CustomInboxPrefix(c.subject(topicReply)), nats.NoEcho(),
		// A server may advertise any address, and the client would log in there.
		nats.IgnoreDiscoveredServers(),
		nats.DisconnectErrHandler(c.disconnected), nats.ReconnectHandler(c.reconnected), c.noteRefusals,
	}))
	if err != nil {
		return nil, t.explain(where, err)
	}
	if err := c.learnPayload(c.nats); err != nil {
		c.nats.Close()
		return nil, fmt.Errorf("cannot use the NATS server at %s: %w", where, err)
	}
	return c, nil
}

// connectEitherWay finds out whether the servers greet a client before the TLS handshake,
// as is usual, or after it, as those with handshake_first do. A handshake that comes too
// early fails at once, but a greeting that never comes takes a timeout. So where TLS is
// known to be wanted, the handshake is tried first.
func connectEitherWay(servers []string, options []nats.Option) (*nats.Conn, error) {
	given := nats.GetDefaultOptions()
	for _, option := range options {
		if option == nil {
			continue
		}
		if err := option(&given); err != nil {
			return nil, err
		}
	}
	for _, server := range servers {
		given.Servers = append(given.Servers, strings.TrimSuffix(server, "/"))
	}
	early := given
	early.Secure, early.TLSHandshakeFirst = true, true
	if given.TLSHandshakeFirst {
		return early.Connect()
	}
	if !given.Secure && !slices.ContainsFunc(servers, func(s string) bool { return strings.HasPrefix(s, "tls://") }) {
		nc, err := given.Connect()
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return early.Connect()
		}
		return nc, err
	}
	nc, earlyErr := early.Connect()
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](earlyErr); earlyErr == nil || untrusted || errors.Is(earlyErr, nats.ErrAuthorization) {
		return nc, earlyErr
	}
	nc, err := given.Connect()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, earlyErr // No greeting has come, so the handshake's error says more.
	}
	return nc, err
}

// withoutCredentials returns the servers' URLs, less the passwords and tokens that they may have.
func (t *ticket) withoutCredentials() (urls []string) {
	for _, server := range t.Servers {
		if u, err := parseServer(server); err == nil {
			urls = append(urls, u.Scheme+"://"+u.Host+u.Path)
		}
	}
	return urls
}

func parseServer(server string) (*url.URL, error) {
	if !strings.Contains(server, "://") {
		server = "nats://" + server
	}
	u, err := url.Parse(server)
	if err != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return nil, errors.New("a NATS server's address is not a URL like nats://HOST:4222")
	}
	return u, nil
}

// where names the servers, without the credentials that their URLs may have.
func (t *ticket) where() (string, error) {
	var hosts []string
	for _, server := range t.Servers {
		u, err := parseServer(server)
		if err != nil {
			return "", err
		}
		hosts = append(hosts, u.Host)
	}
	return strings.Join(hosts, ", "), nil
}

func splitURLs(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
}

// onLoopback reports whether only the leader's machine can reach the first server.
func (t *ticket) onLoopback() bool {
	u, err := url.Parse(t.Servers[0])
	return err == nil && net.ParseIP(u.Hostname()).IsLoopback()
}

// explain says what a failure to connect means.
func (t *ticket) explain(where string, err error) error {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	refused := errors.Is(err, nats.ErrAuthorization)
	if errors.Is(err, nats.ErrNoServers) {
		err = errors.New("connection refused") // The client puts its own error in the place of that.
	}
	switch {
	case t.Certificate == nil && refused:
		return fmt.Errorf("the NATS server at %s refuses this node's credentials", where)
	case t.Certificate == nil:
		return fmt.Errorf("cannot connect to the NATS server at %s: %w", where, err)
	case refused:
		return errSecret
	case untrusted:
		return fmt.Errorf("the server at %s is not this ticket's leader: the ticket is stale, or of another run", where)
	case !t.redirected && t.onLoopback() && t.Host != hostName():
		return fmt.Errorf("the leader on %q listens at %s, which no other machine can reach; start it with --listen 0.0.0.0:0", t.Host, where)
	}
	return fmt.Errorf("no leader answers at %s: the ticket is stale, or the way there is closed (%w)", where, err)
}
