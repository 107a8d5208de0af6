package main

import (
	_ "embed"
	"strings"
	"testing"
)

//go:embed index.txt
var index string

func TestResolve(t *testing.T) {
	const conflict = "with one version of each package, these cannot all hold:\n  "
	for _, c := range []struct{ index, wanted, want string }{
		{index, "blog", "blog 1\nweb 2\ndb 2\ntls 2\n"},
		{index, "blog tls=1", "blog 1\ntls 1\nweb 2\ndb 1\n"},
		{"\ufeff" + strings.ReplaceAll(index, "\n", "\r\n"), "shop", "shop 1\ndb 2\ntls 3\n"},
		{"a 1 b\nb 1 a", "a", "a 1\nb 1\n"},
		{index, "blog shop", conflict + `you asked for blog
  you asked for shop
  blog 1 needs web
  shop 1 needs tls=3
  web 1 needs tls=1
  web 2 needs tls=1,2
  web 3 needs db=9, which does not exist`},
		{index, "blog wiki", conflict + "you asked for wiki, which does not exist"},
		{"a 1\nb\n", "a", "line 2: b has no version"},
	} {
		var got strings.Builder
		if err := resolve(t.Context(), c.index, strings.Fields(c.wanted), &got); err != nil {
			got.WriteString(err.Error())
		}
		if got.String() != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.wanted, &got, c.want)
		}
	}
}
