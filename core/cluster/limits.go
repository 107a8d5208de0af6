package cluster

// This file keeps track of what a server allows a connection: the size of a message, the
// number of subscriptions, and the subjects. Each may belong to the user's account rather than
// to the server, and may be another after a reconnection.

import (
	"errors"
	"fmt"

	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core/cluster/internal/wire"
)

var (
	errSubjects      = errors.New(`the NATS server denies this user the subjects "trigsat.>"; it must be allowed to publish and subscribe to them`)
	errSubscriptions = errors.New("the NATS server refuses a subscription; its max_subscriptions must allow 3 for a leader, and 2 for another node")
)

// room returns the most bytes of data or clauses in a message.
func (c *conn) room() int {
	return int(min(max(c.payload.Load()-envelope, leastData), wire.MaxData))
}

// learnPayload waits for a round trip. A server's greeting has only the server's own limit,
// and that of the account follows the login. A message above it would end the connection for good.
func (c *conn) learnPayload(nc *nats.Conn) error {
	if err := nc.FlushTimeout(dialTimeout); err != nil {
		return err
	}
	return c.setPayload(nc.MaxPayload())
}

func (c *conn) setPayload(most int64) error {
	c.payload.Store(most)
	if most >= envelope+leastData {
		return nil
	}
	err := fmt.Errorf("the NATS server gives this user a max_payload of %d bytes, and trigsat needs %d", most, envelope+leastData)
	c.refused.Store(&err)
	return err
}

// noteOversize takes the result of sending a message. The client holds back one that is
// too large for a limit which the server has lowered since.
func (c *conn) noteOversize(err error) {
	if errors.Is(err, nats.ErrMaxPayload) {
		_ = c.setPayload(c.nats.MaxPayload()) // The refusal is kept.
	}
}

func (c *conn) disconnected(*nats.Conn, error) {
	c.down.Store(true)
	c.refused.Store(nil)
}

// reconnected lets messages go again once their limit is known. If the round trip is slow, it
// tries again. If the connection is lost meanwhile, the client calls it again later.
func (c *conn) reconnected(nc *nats.Conn) {
	err := c.learnPayload(nc)
	for errors.Is(err, nats.ErrTimeout) && nc.IsConnected() {
		err = c.learnPayload(nc)
	}
	c.down.Store(err != nil)
}

// noteRefusals is an option that keeps the server's refusals, which come as asynchronous
// errors. The user's handler still gets all errors. The client's own would print them.
func (c *conn) noteRefusals(o *nats.Options) error {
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

// asRefusal returns nil for an error of the client's that is no refusal.
func asRefusal(err error) error {
	switch {
	case errors.Is(err, nats.ErrPermissionViolation):
		return errSubjects
	case errors.Is(err, nats.ErrMaxSubscriptionsExceeded):
		return errSubscriptions
	}
	return nil
}

// refusal returns what the server has refused, or nil. It never waits.
func (c *conn) refusal() error {
	if err := c.refused.Load(); err != nil {
		return *err
	}
	return nil
}

// confirm waits until the server has seen all messages and subscriptions so far, and
// reports its refusal of one.
func (c *conn) confirm() error {
	if err := c.nats.FlushTimeout(dialTimeout); err != nil {
		return err
	}
	return asRefusal(c.nats.LastError()) // The handler may not have run yet.
}
