package dimacs

import (
	"io"

	"github.com/trigsat/trigsat/core/internal/stream"
)

// LooksLikeFormula reports whether r seems to hold a formula. It reads only
// as much as it needs, and at most the first 64 MiB.
//
// A header settles it, even a faulty one or one of a related format. Without
// one, clauses look the same as the lines of a text proof; they count as a
// formula unless a deletion or the empty clause turns up among them.
func LooksLikeFormula(r io.Reader) bool {
	in, err := stream.Open(r, 0, nil)
	if err != nil {
		return false
	}
	defer in.Close()
	scan := stream.NewScanner(io.LimitReader(in.Text(), 64<<20))
	clauses, open := false, false
	for {
		c, ok := scan.Start()
		if !ok {
			return clauses
		}
		if isComment(c) || c == '%' {
			if c == '%' && clauses {
				return true
			}
			scan.SkipLine()
			continue
		}
		word := scan.Word()
		n, ok := stream.Integer(word)
		switch {
		case isHeader(word), string(word) == "h", string(word) == "aag", string(word) == "aig":
			return true
		case string(word) == "d", ok && n == 0 && !open:
			return false
		case !ok:
			return clauses
		}
		open = n != 0
		clauses = clauses || !open
	}
}
