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
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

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
	down   atomic.Bool

	payload atomic.Int64          // the most bytes that the server takes in a message
	refused atomic.Pointer[error] // what the server has refused since the connection was last made

	bytesIn, bytesOut, messages atomic.Uint64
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
		c.noteOversize(err)
		return err
	}
	return c.open(msg, c.replyLabel(sealed), reply)
}

// publish may lose the message, as the network may.
func (c *conn) publish(subject string, as label, m wire.Message) {
	if !c.down.Load() {
		c.noteOversize(c.nats.Publish(subject, c.seal(as, m)))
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

// pacing sizes the pieces of a stream or a transfer, so that a slow link carries
// each within a request's time.
type pacing struct{ shift int }

func (p *pacing) size(c *conn) int { return max(c.room()>>p.shift, leastData) }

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
