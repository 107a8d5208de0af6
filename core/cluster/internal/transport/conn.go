// Package transport carries the messages of package wire over NATS, through a server that the
// leader embeds or through the user's own servers.
//
// All of a run's subjects start with the run's random name, and every message is sealed: encrypted
// and authenticated with a key from the ticket's secret. So other users of a shared server can
// neither read a message nor forge one. A sealed message is the protocol's version in one byte, a
// nonce, and the ciphertext. The reply to a request that cannot be opened is the version alone.
package transport

import (
	"context"
	"crypto/cipher"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

// Topic is the last part of a NATS subject.
type Topic string

// The exported topics are those of the requests that the leader serves.
const (
	Hello     Topic = "hello"
	Update    Topic = "report" // Version 1 of the protocol fixes this spelling.
	Fetch     Topic = "fetch"
	broadcast Topic = "broadcast"
	reply     Topic = "reply"
)

const (
	// RequestTimeout is how long Ask waits for a reply.
	RequestTimeout = time.Second
	dialTimeout    = 3 * time.Second
	closeTimeout   = 250 * time.Millisecond
)

var errSecret = errors.New("the leader refuses the ticket's secret; copy the ticket from the leader again")

// Conn is a node's connection to its run. While the NATS client tries to reconnect, any method of
// the client may wait for seconds. So Conn keeps its own copy of the state that is read often.
type Conn struct {
	Down                        atomic.Bool // no server is connected now
	BytesIn, BytesOut, Messages atomic.Uint64

	nats    *nats.Conn
	server  *server.Server // nil unless this node embeds the server
	prefix  string         // of the run's subjects
	cipher  cipher.AEAD
	payload atomic.Int64          // the most bytes that the server takes in a message
	refused atomic.Pointer[error] // what the server has refused since the connection was last made
}

func (c *Conn) subject(t Topic) string { return c.prefix + string(t) }

// Close sends what has been published, disconnects, and stops the embedded server. Any of these
// may wait for a frozen node, so after closeTimeout they go on in the background. c may be nil.
func (c *Conn) Close() {
	if c == nil {
		return
	}
	closing, done := context.WithTimeout(context.Background(), closeTimeout)
	go func() {
		defer done()
		_ = c.nats.FlushTimeout(2 * closeTimeout)
		c.nats.Close()
		if c.server != nil {
			c.server.Shutdown()
		}
	}()
	<-closing.Done()
}

// seal encodes and encrypts a message. The label is the cipher's additional data: the message opens
// only under the same label. A request or a broadcast has its subject as its label.
func (c *Conn) seal(label string, m wire.Message) []byte {
	nonce := make([]byte, c.cipher.NonceSize())
	_, _ = rand.Read(nonce) // Read never fails.
	head := append([]byte{wire.Version}, nonce...)
	data := slices.Grow(wire.Append(head, m), c.cipher.Overhead())
	c.BytesOut.Add(uint64(len(data) + c.cipher.Overhead()))
	c.Messages.Add(1)
	return c.cipher.Seal(data[:len(head)], nonce, data[len(head):], []byte(label))
}

// replyLabel binds a reply to the nonce of its sealed request. The reply's subject would not do,
// since it is not sealed: an old request may be sent again with the reply subject of a later one.
func (c *Conn) replyLabel(request []byte) string {
	return c.subject(reply) + string(request[1:][:c.cipher.NonceSize()])
}

// open decrypts data in place, and decodes the message.
func (c *Conn) open(data []byte, label string, m wire.Message) error {
	c.BytesIn.Add(uint64(len(data)))
	c.Messages.Add(1)
	head := 1 + c.cipher.NonceSize()
	switch {
	case len(data) > 0 && data[0] != wire.Version:
		return wire.VersionError(int(data[0]))
	case len(data) < head || len(data) > wire.MaxData+overhead:
		return errSecret
	}
	text, err := c.cipher.Open(data[head:head], data[1:head], data[head:], []byte(label))
	if err != nil {
		return errSecret
	}
	return wire.Decode(text, m)
}

// Ask makes one attempt at a request, and decodes the leader's reply into answer.
func (c *Conn) Ask(ctx context.Context, t Topic, request, answer wire.Message) error {
	if c.Down.Load() {
		return nats.ErrDisconnected
	}
	ctx, cancel := context.WithTimeout(ctx, RequestTimeout)
	defer cancel()
	sealed := c.seal(c.subject(t), request)
	msg, err := c.nats.RequestWithContext(ctx, c.subject(t), sealed)
	if err != nil {
		c.noteOversize(err)
		return err
	}
	return c.open(msg.Data, c.replyLabel(sealed), answer)
}

// Serve answers a topic's requests, one at a time. A request is a pointer R to a message of type T.
func Serve[T any, R interface {
	*T
	wire.Message
}](c *Conn, t Topic, answer func(R) wire.Message) error {
	_, err := c.nats.Subscribe(c.subject(t), func(msg *nats.Msg) {
		switch request := R(new(T)); {
		case !strings.HasPrefix(msg.Reply, c.subject(reply)+"."):
		case c.open(msg.Data, c.subject(t), request) != nil:
			_ = msg.Respond([]byte{wire.Version})
		default:
			c.publish(msg.Reply, c.replyLabel(msg.Data), answer(request))
		}
	})
	return err
}

// publish drops the message while no server is connected, as the network may at any time.
func (c *Conn) publish(subject, label string, m wire.Message) {
	if !c.Down.Load() {
		c.noteOversize(c.nats.Publish(subject, c.seal(label, m)))
	}
}

// Broadcast sends a message to all other nodes. Some of them may miss it.
func (c *Conn) Broadcast(b *wire.Broadcast) { c.publish(c.subject(broadcast), c.subject(broadcast), b) }

// Subscribe passes each broadcast to take, until ctx ends.
func (c *Conn) Subscribe(ctx context.Context, take func(*wire.Broadcast)) error {
	subscription, err := c.nats.Subscribe(c.subject(broadcast), func(msg *nats.Msg) {
		if b := new(wire.Broadcast); c.open(msg.Data, c.subject(broadcast), b) == nil {
			take(b)
		}
	})
	if err == nil {
		context.AfterFunc(ctx, func() { _ = subscription.Unsubscribe() })
	}
	return err
}
