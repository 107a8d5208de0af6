//go:build nocluster

package cli

// This file stands in for cluster.go in a build without NATS.

import (
	"context"
	"errors"

	"github.com/trigsat/trigsat/core"
)

var errNoCluster = errors.New("this trigsat was built with -tags nocluster, and cannot solve on many machines")

type leadership struct{}

func (*leadership) end(context.Context) {}

func (*run) lead(context.Context, core.Options) (*core.Solver, error) { return nil, errNoCluster }

func (*run) join(context.Context) (answer, error) { return answer{}, errNoCluster }
