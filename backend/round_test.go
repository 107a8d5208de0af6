package backend

import (
	"strings"
	"testing"
)

func TestShapeCheck(t *testing.T) {
	for shape, valid := range map[Shape]bool{
		{0, 1, 1}: true, {1<<30 - 1, 4096, MaxDepth}: true,
		{-1, 1, 1}: false, {1 << 30, 1, 1}: false, {5, 0, 1}: false, {5, 1, 0}: false, {5, 1, MaxDepth + 1}: false,
	} {
		if err := shape.Check(); (err == nil) != valid {
			t.Errorf("%+v gives error %v", shape, err)
		}
	}
}

func TestRoundCheckNamesTheFault(t *testing.T) {
	shape := Shape{Vars: 9, Workers: 3, Depth: 2}
	of := func(worker int, changes ...Change) Group {
		return Group{Worker: worker, Snapshots: 1, Changes: changes}
	}
	for want, groups := range map[string][]Group{
		"":                   {of(0), of(0, Change{Var: 9}), of(2), of(2)},
		"worker 0 is out":    {of(1), of(0)},
		"worker -1":          {of(-1)},
		"worker 3":           {of(3)},
		"more than 2 groups": {of(0), of(1), of(1), of(1)},
		"0 snapshots":        {{}},
		"33 snapshots":       {{Snapshots: 33}},
		"variable 0":         {of(0, Change{})},
		"variable 10":        {of(0, Change{Var: 10})},
	} {
		err := (&Round{Groups: groups}).Check(shape)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestMask(t *testing.T) {
	for snapshots, want := range map[int]uint32{1: 1, 5: 0x1f, 32: 0xffffffff} {
		if got := (&Group{Snapshots: snapshots}).Mask(); got != want {
			t.Errorf("%d snapshots give %#x, want %#x", snapshots, got, want)
		}
	}
}
