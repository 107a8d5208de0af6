package cluster

// All of a run's subjects start with its own random name, and every message is sealed
// with a key from its secret. So on a server that others use too, they can neither
// read a message nor forge one.
//
// A message is the protocol's version in one byte, a nonce, and the sealed text. A
// request that cannot be opened gets the version alone for a reply.

import (
	"context"
	"crypto/cipher"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

// topic is the last part of a subject.
type topic string

const (
	topicHello     topic = "hello"
	topicReport    topic = "report"
	topicFetch     topic = "fetch"
	topicBroadcast topic = "broadcast"
	topicReply     topic = "reply"
)

const (
	dialTimeout    = 3 * time.Second
	requestTimeout = time.Second
	retryPause     = 50 * time.Millisecond
	// envelope is room for all of a message but its data or clauses.
	envelope = 1 << 13
	// leastData is what a message carries at least, if there is so much.
	leastData = 1 << 12
)

var errSecret = errors.New("the leader refuses the ticket's secret; copy the ticket from the leader again")

// conn is a node's connection to its run. While the NATS client tries to reconnect, any of
// its methods may wait for seconds. So what is asked often is kept here.
type conn struct {
	nats   *nats.Conn
	prefix string
	cipher cipher.AEAD
	room   int // the most bytes of data or clauses in a message
	down   atomic.Bool

	bytesIn, bytesOut, messages atomic.Uint64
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
	c.nats, err = nats.Connect(strings.Join(t.Servers, ","), slices.Concat([]nats.Option{
		nats.Name("trigsat"), nats.Timeout(dialTimeout), nats.FlusherTimeout(dialTimeout),
		nats.MaxReconnects(-1), nats.ReconnectWait(2 * retryPause), nats.ReconnectJitter(retryPause, 4*retryPause),
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(2),
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}), // The default prints.
	}, options, []nats.Option{
		// What matters is asked for again, and the rest would be stale.
		nats.ReconnectBufSize(-1), nats.CustomInboxPrefix(c.subject(topicReply)), nats.NoEcho(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { c.down.Store(true) }),
		nats.ReconnectHandler(func(*nats.Conn) { c.down.Store(false) }),
	})...)
	if err != nil {
		return nil, t.explain(where, err)
	}
	most := c.nats.MaxPayload()
	c.room = int(min(most-envelope, wire.MaxData))
	if c.room < leastData {
		c.nats.Close()
		return nil, fmt.Errorf("the NATS server at %s has a max_payload of %d bytes, and trigsat needs %d", where, most, envelope+leastData)
	}
	return c, nil
}

// where names the servers, without the credentials that their URLs may have.
func (t *ticket) where() (string, error) {
	var hosts []string
	for _, server := range t.Servers {
		if !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		u, err := url.Parse(server)
		if err != nil || u.Host == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
			return "", errors.New("a NATS server's address is not a URL like nats://HOST:4222")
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

func (c *conn) subject(t topic) string { return c.prefix + string(t) }

// close passes on what has been published if that is soon done, and then calls then. It
// does not wait long for either.
func (c *conn) close(then func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		if c != nil {
			_ = c.nats.FlushTimeout(farewell)
			c.nats.Close()
		}
		then()
	}()
	select {
	case <-done:
	case <-time.After(farewell / 2):
	}
}

// label is what a message is sealed for, so that it cannot be taken for another.
type label string

func (c *conn) label(t topic) label { return label(c.subject(t)) }

// replyLabel binds a reply to the nonce of a sealed request. Its subject would not do: that is
// not sealed, so a request may come again with the subject of a later one's reply.
func (c *conn) replyLabel(request []byte) label {
	return c.label(topicReply) + label(request[1:][:c.cipher.NonceSize()])
}

func (c *conn) seal(as label, m wire.Message) []byte {
	nonce := randomBytes(c.cipher.NonceSize())
	head := append([]byte{wire.Version}, nonce...)
	data := slices.Grow(wire.Append(head, m), c.cipher.Overhead())
	c.bytesOut.Add(uint64(len(data) + c.cipher.Overhead()))
	c.messages.Add(1)
	return c.cipher.Seal(data[:len(head)], nonce, data[len(head):], []byte(as))
}

func (c *conn) open(msg *nats.Msg, as label, m wire.Message) error {
	c.bytesIn.Add(uint64(len(msg.Data)))
	c.messages.Add(1)
	head := 1 + c.cipher.NonceSize()
	switch {
	case len(msg.Data) > 0 && msg.Data[0] != wire.Version:
		return versionError(int(msg.Data[0]))
	case len(msg.Data) < head || len(msg.Data) > wire.MaxData+envelope:
		return errSecret
	}
	text, err := c.cipher.Open(msg.Data[head:head], msg.Data[1:head], msg.Data[head:], []byte(as))
	if err != nil {
		return errSecret
	}
	return wire.Decode(text, m)
}

// ask makes one attempt at a request.
func (c *conn) ask(ctx context.Context, t topic, request, reply wire.Message) error {
	if c.down.Load() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	sealed := c.seal(c.label(t), request)
	msg, err := c.nats.RequestWithContext(ctx, c.subject(t), sealed)
	if err != nil {
		return err
	}
	return c.open(msg, c.replyLabel(sealed), reply)
}

// publish may lose the message, as the network may.
func (c *conn) publish(subject string, as label, m wire.Message) {
	if !c.down.Load() {
		_ = c.nats.Publish(subject, c.seal(as, m))
	}
}

func (c *conn) broadcast(b *wire.Broadcast) {
	c.publish(c.subject(topicBroadcast), c.label(topicBroadcast), b)
}

// request is a pointer to a message of type T.
type request[T any] interface {
	*T
	wire.Message
}

// serve answers a topic's requests, one at a time.
func serve[T any, R request[T]](c *conn, t topic, answer func(R) wire.Message) error {
	_, err := c.nats.Subscribe(c.subject(t), func(msg *nats.Msg) { respond(c, t, msg, answer) })
	return err
}

func respond[T any, R request[T]](c *conn, t topic, msg *nats.Msg, answer func(R) wire.Message) {
	m := R(new(T))
	switch {
	case !strings.HasPrefix(msg.Reply, c.subject(topicReply)+"."):
	case c.open(msg, c.label(t), m) != nil:
		_ = msg.Respond([]byte{wire.Version})
	default:
		c.publish(msg.Reply, c.replyLabel(msg.Data), answer(m))
	}
}

// confirm waits until the server has the subscriptions so far, and reports its refusal of one.
func (c *conn) confirm() error {
	if err := c.nats.FlushTimeout(dialTimeout); err != nil {
		return err
	}
	return c.denied()
}

func (c *conn) denied() error {
	if errors.Is(c.nats.LastError(), nats.ErrPermissionViolation) {
		return errors.New(`the NATS server denies this user the subjects "trigsat.>"; it must be allowed to publish and subscribe to them`)
	}
	return nil
}

// pacing sizes the pieces of a stream or a transfer, so that a slow link carries
// each within a request's time.
type pacing struct{ shift int }

func (p *pacing) size(c *conn) int { return max(c.room>>p.shift, leastData) }

func (p *pacing) note(took time.Duration) {
	switch {
	case took > requestTimeout/2:
		p.shift = min(p.shift+2, 8)
	case took < requestTimeout/4: // twice the size takes at most twice the time
		p.shift = max(p.shift-1, 0)
	}
}

// pause reports whether a time has passed before ctx has ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
