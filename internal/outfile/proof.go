package outfile

// This file recognises the proofs that trigsat writes: DRAT, SR and LRAT, binary or text.
// The last step may be cut short, as a run that was killed leaves it.

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
)

func isProof(content io.Reader, path string) bool {
	head := proofHead(content)
	return bytes.HasPrefix(head, []byte("p idrup\n")) || isBinaryProof(head, 1) || isBinaryProof(head, 2) || isTextLRAT(head, path) || isTextDRAT(io.MultiReader(bytes.NewReader(head), content), path)
}

func isLRAT(content io.Reader, path string) bool {
	head := proofHead(content)
	// Two steps of binary DRAT can pass for a lemma and its hints.
	return isBinaryProof(head, 2) && !isBinaryProof(head, 1) || isTextLRAT(head, path)
}

// proofHead reads on where the first step is long, as when binary LRAT opens by deleting most of the formula.
func proofHead(content io.Reader) []byte {
	head := readUpTo(content, headSize)
	if head[0] == 'd' && bytes.IndexByte(head, 0) < 0 {
		head = append(head, readUpTo(content, mostRead)...)
	}
	return head
}

// isBinaryProof expects steps that start with "a" or "d" and go on with lists, each
// ended by a zero byte. A deletion has one list, and an addition as many as given.
func isBinaryProof(head []byte, listsOfAddition int) bool {
	for steps := 0; len(head) > 0; steps++ {
		lists := listsOfAddition
		if head[0] == 'd' {
			lists = 1
		} else if head[0] != 'a' {
			return false
		}
		for range lists {
			_, rest, whole := bytes.Cut(head, []byte{0})
			if !whole {
				return steps > 0
			}
			head = rest
		}
	}
	return true
}

// isTextLRAT expects lines that start with an id. Two clauses on each line would look the
// same, so a proof also needs a deletion, a proof's name, or hints that end in the empty clause.
func isTextLRAT(head []byte, path string) bool {
	step := regexp.MustCompile(`^[1-9]\d* (?:(d )|(0 )|(?:-?[1-9]\d* )+0 )(?:-?[1-9]\d* )*(?:0\n|-?\d*)$`)
	sure, empty := namesProof(path), false
	for line := range bytes.Lines(head) {
		match := step.FindSubmatch(line)
		if match == nil {
			return sure && len(line) < len(head) && isCutLine(line)
		}
		sure, empty = sure || match[1] != nil, match[2] != nil && line[len(line)-1] == '\n'
	}
	return sure || empty
}

// isTextDRAT expects a clause or a deletion on each line. A formula without a header would look
// the same, so a proof also needs a deletion, a proof's name, or the empty clause as its last line.
func isTextDRAT(content io.Reader, path string) bool {
	step := regexp.MustCompile(`^(?:d )?(?:-?[1-9]\d* )*0\n$`)
	lines := bufio.NewReader(content)
	sure, empty := namesProof(path), false
	for size := 0; !sure || size < headSize; {
		line, err := lines.ReadBytes('\n')
		switch {
		case err != nil && len(line) == 0:
			return sure || empty
		case err != nil:
			return sure && size > 0 && isCutLine(line)
		case !step.Match(line), empty && !sure:
			return false
		}
		sure, empty, size = sure || line[0] == 'd', line[0] == '0', size+len(line)
	}
	return true
}

// isCutLine reports whether a text could be the start of a step, with no line end.
func isCutLine(text []byte) bool { return len(bytes.Trim(text, "d -0123456789")) == 0 }
