package transport

// This file keeps track of what a server allows a connection: the size of a message, the
// number of subscriptions, and the subjects. Each limit may belong to the user's account rather
// than to the server, and may differ after a reconnection.

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

const (
	// overhead bounds the bytes of a message that are not its data or clauses.
	overhead = 1 << 13
	// MinData is the bytes of data or clauses that every usable server allows in a message.
	MinData = 1 << 12
)

var (
	errSubjects      = errors.New(`the NATS server denies this user the subjects "trigsat.>"; it must be allowed to publish and subscribe to them`)
	errSubscriptions = errors.New("the NATS server refuses a subscription; its max_subscriptions must allow 3 for a leader, and 2 for another node")
)

// MaxData returns the most bytes of data or clauses in a message.
func (c *Conn) MaxData() int {
	return int(min(max(c.payload.Load()-overhead, MinData), wire.MaxData))
}

// learnPayload learns the limit on a message's size; a larger message would end the connection for
// good. It waits for a round trip, since the account's limit comes only after the login.
func (c *Conn) learnPayload(nc *nats.Conn) error {
	if err := nc.FlushTimeout(dialTimeout); err != nil {
		return err
	}
	return c.setPayload(nc.MaxPayload())
}

func (c *Conn) setPayload(most int64) error {
	c.payload.Store(most)
	if most >= overhead+MinData {
		return nil
	}
	err := fmt.Errorf("the NATS server gives this user a max_payload of %d bytes, and trigsat needs %d", most, overhead+MinData)
	c.refused.Store(&err)
	return err
}

// noteOversize takes the result of sending a message. The client refuses to send a message that is
// too large, which happens when the server has lowered its limit.
func (c *Conn) noteOversize(err error) {
	if errors.Is(err, nats.ErrMaxPayload) {
		_ = c.setPayload(c.nats.MaxPayload()) // Refusal returns the error.
	}
}

func (c *Conn) disconnected(*nats.Conn, error) {
	c.Down.Store(true)
	c.refused.Store(nil)
}

// reconnected lets messages go again once the limit on their size is known. If the round trip is slow, it
// tries again. If the connection is lost meanwhile, the client calls reconnected again later.
func (c *Conn) reconnected(nc *nats.Conn) {
	err := c.learnPayload(nc)
	for errors.Is(err, nats.ErrTimeout) && nc.IsConnected() {
		err = c.learnPayload(nc)
	}
	c.Down.Store(err != nil)
}

// noteRefusals is a NATS option that keeps the server's refusals, which come as asynchronous
// errors. The user's handler still gets all errors. The client's default handler would print them.
func (c *Conn) noteRefusals(o *nats.Options) error {
	users := o.AsyncErrorCB
	o.AsyncErrorCB = func(nc *nats.Conn, s *nats.Subscription, err error) {
		if refusal := asRefusal(err); refusal != nil {
			c.refused.Store(&refusal)
		}
		if users != nil {
			users(nc, s, err)
		}
	}
	return nil
}

// asRefusal puts the server's refusal in words for the user. It returns nil for any other error.
func asRefusal(err error) error {
	switch {
	case errors.Is(err, nats.ErrPermissionViolation):
		return errSubjects
	case errors.Is(err, nats.ErrMaxSubscriptionsExceeded):
		return errSubscriptions
	}
	return nil
}

// Refusal returns what the server has refused, or nil. It never waits.
func (c *Conn) Refusal() error {
	if err := c.refused.Load(); err != nil {
		return *err
	}
	return nil
}

// CheckLeader returns the server's refusal of any subscription so far, or of a subject on which a
// leader publishes. It must come before any member joins, since it sends empty messages: a server
// tells of a denied subject only when the subject is used.
func (c *Conn) CheckLeader() error {
	err := cmp.Or(c.nats.Publish(c.subject(broadcast), nil), c.nats.Publish(c.subject(reply)+".trial.1", nil), c.nats.FlushTimeout(dialTimeout))
	return cmp.Or(err, asRefusal(c.nats.LastError())) // The handler of noteRefusals may not have run yet.
}
