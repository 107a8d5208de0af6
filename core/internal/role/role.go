// Package role has what a portfolio does as the leader or a member of a cluster. It joins
// portfolio.Role to the interfaces of package remote.
package role

import (
	"errors"

	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

// In returns the role of a node in its cluster.
func In(cluster remote.Cluster, opts *remote.Options) (portfolio.Role, error) {
	n := node{Role: portfolio.Alone(), cluster: cluster, opts: opts}
	switch c := cluster.(type) {
	case remote.Leader:
		return &leader{node: n, leader: c}, nil
	case remote.Member:
		return &member{node: n, member: c}, nil
	}
	return nil, errors.New("the option Cluster is for package cluster to set; call its Lead or Join")
}

// node is what both roles have. It acts as a portfolio on one machine wherever no method says otherwise.
type node struct {
	portfolio.Role
	p       *portfolio.Portfolio
	cluster remote.Cluster
	opts    *remote.Options
	gateway *remote.Gateway
}

func (n *node) Attach(p *portfolio.Portfolio) {
	n.Role.Attach(p)
	n.p, n.gateway = p, remote.NewGateway(p.Hub.Logs, n.cluster, p.Workers)
	p.Hub.Subscribe(n.gateway)
	n.cluster.Attach(remote.Node{Workers: p.Workers, Options: n.opts, Sharing: p.Direct || p.Pool, Proof: p.Proof, Counters: n.counters, Warn: p.Warn})
}

func (n *node) FirstWorker() int   { return n.cluster.FirstWorker() }
func (n *node) RemoteWorkers() int { return max(n.cluster.Terms().Workers-n.p.Workers, 0) }
func (n *node) Interrupted() bool  { return n.cluster.Pending() }

func (n *node) counters() (counters []uint64) {
	f := n.p.Figures()
	for _, value := range remote.Counters(&f.Search, &f.Share) {
		counters = append(counters, *value)
	}
	return counters
}
