package transport

// This file has the NATS server that the leader embeds. The server speaks only TLS, under a
// certificate that is made for the run and whose key never leaves the leader's memory. A member
// trusts that one certificate, and logs in with a token that it derives from the ticket's secret.

import (
	"cmp"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/trigsat/trigsat/core/cluster/internal/ticket"
)

const (
	defaultListen = "127.0.0.1:0"
	// serverName is the name in the certificate, whatever address leads to the server.
	serverName = "leader.trigsat.invalid"
	// mostAddresses keeps the ticket of a machine with many interfaces quick to try.
	mostAddresses = 8
)

func token(t *ticket.Ticket) string { return hex.EncodeToString(t.Key("token")) }

// embeddedOptions returns the options of a connection to the embedded server of a ticket's leader.
func embeddedOptions(t *ticket.Ticket) ([]nats.Option, error) {
	certificate, err := x509.ParseCertificate(t.Certificate)
	if err != nil {
		return nil, errors.New("the ticket's certificate is damaged; copy the ticket from the leader again")
	}
	roots := x509.NewCertPool()
	roots.AddCert(certificate)
	return []nats.Option{
		nats.Secure(&tls.Config{RootCAs: roots, ServerName: serverName, MinVersion: tls.VersionTLS13}),
		nats.TLSHandshakeFirst(), nats.Token(token(t)), nats.DontRandomize(),
	}, nil
}

// newCertificate returns a certificate that is valid at all times, since the machines' clocks may differ.
func newCertificate() (tls.Certificate, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return tls.Certificate{}, err
	}
	template := &x509.Certificate{
		DNSNames: []string{serverName}, NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}, err
}

// Listen starts the embedded server at HOST:PORT, enters the server in the ticket, and connects to it.
func Listen(listen string, t *ticket.Ticket) (*Conn, error) {
	listen = cmp.Or(listen, defaultListen)
	host, portText, err := net.SplitHostPort(listen)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return nil, fmt.Errorf("cannot listen on %q: give HOST:PORT, such as 0.0.0.0:4222, where port 0 is any", listen)
	}
	certificate, err := newCertificate()
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(&server.Options{
		Host: host, Port: cmp.Or(int(port), server.RANDOM_PORT), NoSigs: true, NoSystemAccount: true,
		TLSConfig:         &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS13},
		TLSHandshakeFirst: true, TLSTimeout: dialTimeout.Seconds(), Authorization: token(t),
		// A frozen node must not hold up the broadcasts to the others.
		NoFastProducerStall: true,
	})
	if err != nil {
		return nil, err
	}
	log := fatalLog{errors.New("the server has not started")}
	s.SetLogger(&log, false, false)
	s.Start()
	address, ok := s.Addr().(*net.TCPAddr)
	if !ok {
		s.Shutdown()
		return nil, fmt.Errorf("cannot listen on %s: %w", listen, log.err)
	}
	var interfaces []net.Addr
	if address.IP.IsUnspecified() {
		interfaces, _ = net.InterfaceAddrs() // If this fails, the host's name may be enough.
	}
	// The leader's own connection stays within the process, and so needs no TLS.
	inProcess := *t
	inProcess.Servers = []string{nats.DefaultURL}
	c, err := connect(&inProcess, []nats.Option{nats.InProcessServer(s), nats.Token(token(t))})
	if err != nil {
		s.Shutdown()
		return nil, err
	}
	c.server, t.Certificate, t.Servers = s, certificate.Certificate[0], serverURLs(address, t.Host, interfaces)
	return c, nil
}

// serverURLs returns the URLs of a server. A server on all interfaces is listed by its machine's
// name and by each address, since not every site resolves its machines' names.
func serverURLs(address *net.TCPAddr, name string, interfaces []net.Addr) []string {
	url := func(host string) string { return "tls://" + net.JoinHostPort(host, strconv.Itoa(address.Port)) }
	if !address.IP.IsUnspecified() {
		return []string{url(address.IP.String())}
	}
	urls := []string{url(name)}
	for _, a := range interfaces {
		if network, ok := a.(*net.IPNet); ok && network.IP.IsGlobalUnicast() && len(urls) < mostAddresses {
			urls = append(urls, url(network.IP.String()))
		}
	}
	return urls
}

// fatalLog is the server's log. It keeps only the reason why Start has failed.
type fatalLog struct{ err error }

func (l *fatalLog) Fatalf(format string, args ...any) {
	l.err = fmt.Errorf(format, args...)
	for _, arg := range args {
		if cause, ok := arg.(*net.OpError); ok {
			l.err = cause.Err
		}
	}
}

func (*fatalLog) Noticef(string, ...any) {}
func (*fatalLog) Warnf(string, ...any)   {}
func (*fatalLog) Errorf(string, ...any)  {}
func (*fatalLog) Debugf(string, ...any)  {}
func (*fatalLog) Tracef(string, ...any)  {}
