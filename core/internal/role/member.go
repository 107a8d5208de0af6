package role

// This file has a member. It searches each revision that comes, and tells the leader what it finds.

import (
	"context"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cdcl"
	"github.com/trigsat/trigsat/core/internal/portfolio"
	"github.com/trigsat/trigsat/core/internal/share/remote"
)

type member struct {
	node
	member remote.Member
}

func (*member) Simplifies() (ok bool, leastGap float64) { return false, 0 }

// Solve ends only with an error, since the answer is the leader's to give. When all goes
// well, the error is the context's.
func (m *member) Solve(ctx context.Context, _ []dimacs.Lit) (portfolio.Answer, error) {
	for {
		if m.gateway.Revision == 0 || m.member.Pending() {
			next, err := m.member.Next(ctx)
			if err != nil {
				return portfolio.Answer{}, err
			}
			m.gateway.Revision = next.Revision
			m.p.Replace(next.Names, next.Renumbered, func() { m.member.Released(next.Revision) })
		}
		switch answer, values, err := m.p.SearchOnce(); {
		case err != nil:
			return portfolio.Answer{}, err
		case answer != cdcl.Stopped:
			m.member.Found(m.gateway.Revision, remote.Finding{Refuted: answer == cdcl.Refuted, Values: values})
			<-ctx.Done()
			return portfolio.Answer{}, ctx.Err()
		}
	}
}
