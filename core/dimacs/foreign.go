package dimacs

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"
)

// This file names the formats that are given to a SAT solver by mistake.

// headSize covers the magic number of a tar archive.
const headSize = 512

const (
	isMaxSAT  = "this is MaxSAT (WCNF, clauses with weights), not CNF; use a MaxSAT solver"
	isQBF     = "this is QBF (QDIMACS, with quantifier lines), not CNF; use a QBF solver"
	isXOR     = "XOR lines are not read here, where only clauses count; encode them as clauses"
	isCard    = "cardinality constraints are not read; encode them as clauses"
	isAIGER   = `this is an AIGER circuit, which is not read here; convert it to CNF, as ABC's "write_cnf" does`
	isSMT     = "this looks like SMT-LIB, not CNF; use an SMT solver, or have one write DIMACS"
	isOPB     = "this looks like pseudo-Boolean constraints (OPB), not CNF; use a pseudo-Boolean solver"
	isProof   = "this looks like a DRAT proof, not a formula; check the order of the arguments"
	isOutput  = "this looks like a solver's output, not a formula; give the CNF file"
	isMarkup  = "this is an HTML or XML page, not CNF; download the raw file"
	isArchive = "this is a %s archive, not CNF; extract the formula from it"
)

// signatures are the magic numbers that no formula starts with.
var signatures = []struct {
	magic, what string
}{
	{"PK\x03\x04", fmt.Sprintf(isArchive, "zip")},
	{"PK\x05\x06", fmt.Sprintf(isArchive, "zip")},
	{"7z\xbc\xaf", fmt.Sprintf(isArchive, "7z")},
	{"Rar!", fmt.Sprintf(isArchive, "RAR")},
	{"\x04\x22\x4d\x18", "this is compressed with lz4, which is not read; unpack it first"},
	{"LZIP", "this is compressed with lzip, which is not read; unpack it first"},
	{"\x1f\x9d", "this is compressed with compress (.Z), which is not read; unpack it with gzip -d"},
	{"%PDF-", "this is a PDF document, not CNF; give the CNF file"},
	{"{\\rtf", "this is an RTF document, not CNF; save it as plain text"},
	{"\x7fELF", "this is a program, not CNF; give the CNF file"},
	{"version https://git-lfs", `this is a Git LFS pointer, not the formula; run "git lfs pull"`},
	{"/annex/objects/", `this is a git-annex pointer, not the formula; run "git annex get"`},
}

// foreignFile tells a format by a file's first bytes, or returns "".
func foreignFile(head []byte) string {
	const tarMagic = 257
	if len(head) > tarMagic && head[tarMagic-1] == 0 && bytes.HasPrefix(head[tarMagic:], []byte("ustar")) {
		return fmt.Sprintf(isArchive, "tar")
	}
	for _, s := range signatures {
		if bytes.HasPrefix(head, []byte(s.magic)) {
			return s.what
		}
	}
	if len(head) > 0 && (head[0] == 'a' || head[0] == 'd') && !bytes.HasPrefix(head, []byte("aig ")) && bytes.IndexByte(head, 0) >= 0 {
		return isProof
	}
	return ""
}

// foreignHeader explains a "p" line of another format.
func foreignHeader(format string) string {
	switch format {
	case "wcnf", "pwcnf":
		return isMaxSAT
	case "qcnf":
		return isQBF
	case "xnf", "xcnf":
		return "this is XOR-CNF of another kind; write " + headerForm + `, and each XOR constraint as "x1 -2 3 0"`
	case "knf", "cnf+":
		return isCard
	case "gcnf":
		return "this is group CNF, for finding unsatisfiable cores; remove the {group} marks and write " + headerForm
	case "edge", "edges", "col":
		return "this is a DIMACS graph, not CNF; encode the problem as clauses"
	}
	return fmt.Sprintf("the header's format is %q; it must read %s or \"p inccnf\"", format, headerForm)
}

// stray explains a word that has no place in a formula.
func (r *Reader) stray(word string, startsLine bool) error {
	line := r.scan.Line
	what := ""
	if startsLine {
		what = r.foreignLine(word)
	}
	if what == "" && startsLine && r.skipsCommentTail() {
		return nil
	}
	switch {
	case what != "":
	case r.part.line == 0 && len(word) > 1 && word[0] == 'x', r.part.line == 0 && strings.HasPrefix(word, "~x"):
		what = isOPB
	case word == "<=" || word == ">=":
		what = isCard
	case strings.ContainsFunc(word, unicode.IsControl):
		what = fmt.Sprintf("%q is binary data or text in another encoding; the file is damaged, or was joined from unlike parts", word)
	case strings.ContainsAny(word[:1], "#/;*"):
		what = fmt.Sprintf(`%q is not a literal; start a comment with "c"`, word)
	default:
		what = fmt.Sprintf("%q is not a literal; a clause is whole numbers with spaces between them and 0 at the end", word)
	}
	return r.fail(line, "%s", what)
}

// foreignLine tells a format by the first word of a line, or returns "".
func (r *Reader) foreignLine(word string) string {
	switch strings.ToLower(word) {
	case "h":
		return isMaxSAT
	case "a", "e":
		if word == "a" && r.part.found > 0 || r.part.line == 0 {
			return `"` + word + `" starts an iCNF query, which needs the header "p inccnf", or a QBF quantifier, which is not read`
		}
		return isQBF
	case "k":
		return isCard
	case "d":
		return isProof
	case "s", "v", "sat", "unsat", "satisfiable", "unsatisfiable":
		return isOutput
	}
	if r.part.line == 0 {
		if what := foreignStart(word, r.head); what != "" {
			return what
		}
	}
	switch {
	case !startsXOR([]byte(word)):
	case r.open():
		return "an XOR line begins before the last clause has ended; end that with 0"
	case !r.opts.XOR:
		return isXOR
	}
	return ""
}

// foreignStart tells the text formats that have no "p" line.
func foreignStart(word string, head []byte) string {
	switch {
	case word == "aag" || word == "aig":
		return isAIGER
	case word[0] == '(', word[0] == ';' && bytes.Contains(head, []byte("\n(")):
		return isSMT
	case word == "*" || word == "min:" || word == "max:":
		return isOPB
	case word[0] == '<':
		return isMarkup
	case strings.HasPrefix(word, "#QCIR"):
		return "this is QBF (QCIR), not CNF; use a QBF solver"
	}
	return ""
}
