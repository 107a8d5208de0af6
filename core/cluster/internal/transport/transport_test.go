package transport

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"

	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
	"github.com/trigsat/trigsat/core/cluster/internal/wire"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/require"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// pair returns a leader with an embedded server, and a member that has dialled it.
func pair(t *testing.T) (leader, member *Conn) {
	run := ticket.New()
	leader, err := Listen("", run)
	require.NoError(t, err)
	t.Cleanup(leader.Close)
	member, err = Dial(t.Context(), run, nil)
	require.NoError(t, err)
	t.Cleanup(member.Close)
	return leader, member
}

// echo answers a request with a chunk that has the request's offset.
func echo(m *wire.Fetch) wire.Message { return &wire.Chunk{Data: []byte{byte(m.Offset)}} }

func TestRequestsAndBroadcastsArrive(t *testing.T) {
	leader, member := pair(t)
	require.NoError(t, Serve(leader, Fetch, echo))
	require.NoError(t, leader.CheckLeader())
	heard := make(chan *wire.Broadcast, 1)
	require.NoError(t, member.Subscribe(t.Context(), func(b *wire.Broadcast) { heard <- b }))
	chunk := new(wire.Chunk)
	require.Eventually(t, "there is a reply", func() bool { return member.Ask(t.Context(), Fetch, &wire.Fetch{Offset: 7}, chunk) == nil })
	leader.Broadcast(&wire.Broadcast{Status: wire.Status{Serial: 9}, Parcel: new(remote.Parcel)})
	if b := <-heard; b.Serial != 9 || !bytes.Equal(chunk.Data, []byte{7}) {
		t.Errorf("the member gets %+v and %+v", b, chunk)
	}
}

func TestAnotherProtocolVersionIsToldTheLeaders(t *testing.T) {
	leader, c := pair(t)
	require.NoError(t, Serve(leader, Hello, func(*wire.Hello) wire.Message {
		t.Error("the leader takes the hello")
		return new(wire.Welcome)
	}))
	require.NoError(t, leader.CheckLeader())
	hello := c.seal(c.subject(Hello), &wire.Hello{Session: 1, Workers: 1})
	hello[0]++
	answer, err := c.nats.Request(c.subject(Hello), hello, time.Minute)
	if err != nil || !bytes.Equal(answer.Data, []byte{wire.Version}) {
		t.Fatalf("the reply is %v, %v", answer, err)
	}
	answer.Data[0]++
	require.ErrorWith(t, c.open(answer.Data, c.replyLabel(hello), new(wire.Welcome)), "the leader speaks protocol version 3")
}

// A chunk that answers another request would put the wrong bytes in a member's formula.
func TestReplyIsTakenOnlyForItsOwnRequest(t *testing.T) {
	leader, member := pair(t)
	require.NoError(t, Serve(leader, Fetch, echo))
	require.NoError(t, leader.CheckLeader())
	first := member.seal(member.subject(Fetch), &wire.Fetch{Offset: 1})
	answer, err := member.nats.Request(member.subject(Fetch), first, time.Minute)
	require.NoError(t, err)
	chunk := new(wire.Chunk)
	if err := member.open(bytes.Clone(answer.Data), member.replyLabel(first), chunk); err != nil || !bytes.Equal(chunk.Data, []byte{1}) {
		t.Errorf("the first request gets %v, %v", chunk.Data, err)
	}

	const replayed Topic = "replayed" // Each request gets the reply to the first.
	_, err = leader.nats.Subscribe(leader.subject(replayed), func(msg *nats.Msg) { _ = msg.Respond(answer.Data) })
	require.NoError(t, err)
	require.NoError(t, leader.CheckLeader())
	require.Eventually(t, "a later request has a reply", func() bool {
		err = member.Ask(t.Context(), replayed, &wire.Fetch{Offset: 2}, chunk)
		return !errors.Is(err, context.DeadlineExceeded)
	})
	if !errors.Is(err, errSecret) {
		t.Errorf("a later request gets %v, %v", chunk.Data, err)
	}
}

// usersServer starts a server on loopback from the text of a configuration.
func usersServer(t *testing.T, port int, config string) *server.Server {
	opts := new(server.Options)
	require.NoError(t, opts.ProcessConfigString("host: 127.0.0.1\n"+config))
	opts.Port, opts.NoSigs = port, true
	s, err := server.NewServer(opts)
	require.NoError(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	return s
}

func dialServer(t *testing.T, s *server.Server) *Conn {
	run := ticket.New()
	run.Servers = []string{s.ClientURL()}
	c, err := Dial(t.Context(), run, []nats.Option{nats.UserInfo("ali", "sesame")})
	require.NoError(t, err)
	t.Cleanup(c.Close)
	return c
}

func TestAdvertisedServersAreNotUsed(t *testing.T) {
	other := usersServer(t, server.RANDOM_PORT, "")
	s := usersServer(t, server.RANDOM_PORT, fmt.Sprintf("client_advertise: %q\ncluster {name: c, listen: \"127.0.0.1:-1\"}", other.Addr()))
	if servers := dialServer(t, s).nats.Servers(); len(servers) != 1 {
		t.Errorf("the node would log in at %v", servers)
	}
}

func TestMessagesFitTheAccountsPayloadLimit(t *testing.T) {
	const account = "accounts {A {users: [{user: ali, password: sesame}], limits: {max_payload: %d}}}"
	s := usersServer(t, server.RANDOM_PORT, fmt.Sprintf(account, 65536))
	c := dialServer(t, s)
	if c.MaxData()+overhead != 65536 {
		t.Errorf("a message has room for %d bytes", c.MaxData())
	}
	address, _ := s.Addr().(*net.TCPAddr)
	s.Shutdown()
	usersServer(t, address.Port, fmt.Sprintf(account, 16384))
	require.Eventually(t, "the node knows the new limit", func() bool { return c.MaxData()+overhead == 16384 })
}

func TestServerOnAllInterfacesIsListedByNameAndAddresses(t *testing.T) {
	var interfaces []net.Addr
	for _, text := range []string{"127.0.0.1", "192.0.2.7", "fe80::1", "2001:db8::7"} {
		interfaces = append(interfaces, &net.IPNet{IP: net.ParseIP(text)})
	}
	got := serverURLs(&net.TCPAddr{IP: net.IPv4zero, Port: 9}, "n1", interfaces)
	if want := []string{"tls://n1:9", "tls://192.0.2.7:9", "tls://[2001:db8::7]:9"}; !slices.Equal(got, want) {
		t.Errorf("the servers are %v, want %v", got, want)
	}
}
