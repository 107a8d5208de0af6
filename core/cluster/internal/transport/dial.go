package transport

// This file connects a node to the servers of a ticket, and explains to the user why a connection fails.

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
)

// Dial connects to a ticket's servers. The options apply only to the user's own servers. They hold
// credentials, so the caller passes them only for servers that the user has named.
func Dial(ctx context.Context, t *ticket.Ticket, options []nats.Option) (*Conn, error) {
	// The NATS client takes no context, and waits for seconds at each address that is silent.
	var c *Conn
	done := make(chan error)
	go func() {
		var err error
		c, err = connect(t, options)
		select {
		case done <- err:
		case <-ctx.Done():
			c.Close()
		}
	}()
	select {
	case err := <-done:
		return c, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func connect(t *ticket.Ticket, options []nats.Option) (*Conn, error) {
	aead, err := chacha20poly1305.NewX(t.Key("messages"))
	if err == nil && t.Certificate != nil {
		options, err = embeddedOptions(t)
	}
	_, where, malformed := t.PublicServers()
	if err = cmp.Or(err, malformed); err != nil {
		return nil, err
	}
	c := &Conn{prefix: "trigsat." + t.Run + ".", cipher: aead}
	c.nats, err = connectEitherWay(t.Servers, slices.Concat([]nats.Option{
		nats.Name("trigsat"), nats.Timeout(dialTimeout), nats.FlusherTimeout(dialTimeout),
		nats.MaxReconnects(-1), nats.ReconnectWait(100 * time.Millisecond), nats.ReconnectJitter(50*time.Millisecond, 200*time.Millisecond),
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2),
		// A server that has just restarted may refuse good credentials for a while.
		nats.IgnoreAuthErrorAbort(),
	}, options, []nats.Option{
		// No message is kept for a reconnection: nodes repeat their requests, and a broadcast would be stale.
		nats.ReconnectBufSize(-1), nats.CustomInboxPrefix(c.subject(reply)), nats.NoEcho(),
		// A server may advertise any address, and the client would log in there.
		nats.IgnoreDiscoveredServers(),
		nats.DisconnectErrHandler(c.disconnected), nats.ReconnectHandler(c.reconnected), c.noteRefusals,
	}))
	if err != nil {
		return nil, explain(t, where, err)
	}
	if err := c.learnPayload(c.nats); err != nil {
		c.nats.Close()
		return nil, fmt.Errorf("cannot use the NATS server at %s: %w", where, err)
	}
	return c, nil
}

// connectEitherWay finds out whether the servers greet a client before the TLS handshake,
// as is usual, or after it, as servers with handshake_first do. A handshake that comes too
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

// explain says what a failure to connect means.
func explain(t *ticket.Ticket, where string, err error) error {
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	refused := errors.Is(err, nats.ErrAuthorization)
	if errors.Is(err, nats.ErrNoServers) {
		err = errors.New("connection refused") // The client hides a refused connection behind ErrNoServers.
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
	case !t.Redirected && t.OnLoopback() && t.Host != ticket.HostName():
		return fmt.Errorf("the leader on %q listens at %s, which no other machine can reach; start it with --listen 0.0.0.0:0", t.Host, where)
	}
	return fmt.Errorf("no leader answers at %s: the ticket is stale, or the way there is closed (%w)", where, err)
}
