package differ

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/trigsat/trigsat/core"
)

// lemmas returns the clauses that a run of whole DRAT steps adds.
func lemmas(steps []byte, kind ProofKind) ([][]core.Lit, error) {
	if kind == TextProof {
		return textLemmas(steps)
	}
	return binaryLemmas(steps)
}

func textLemmas(steps []byte) (added [][]core.Lit, err error) {
	for line := range bytes.Lines(steps) {
		if line[0] == 'd' {
			continue
		}
		var clause []core.Lit
		for word := range bytes.FieldsSeq(line) {
			n, err := strconv.ParseInt(string(word), 10, 32)
			if err != nil {
				return nil, err
			}
			clause = append(clause, core.Lit(n))
		}
		if len(clause) == 0 || clause[len(clause)-1] != 0 {
			return nil, fmt.Errorf("the proof's line %q does not end in 0", line)
		}
		added = append(added, clause[:len(clause)-1])
	}
	return added, nil
}

func binaryLemmas(steps []byte) (added [][]core.Lit, err error) {
	for len(steps) > 0 {
		step, rest, whole := bytes.Cut(steps, []byte{0})
		if !whole || len(step) == 0 || step[0] != 'a' && step[0] != 'd' {
			return nil, fmt.Errorf("the proof's step %q is malformed", step)
		}
		if steps = rest; step[0] == 'd' {
			continue
		}
		var clause []core.Lit
		for codes := step[1:]; len(codes) > 0; {
			code, size := binary.Uvarint(codes)
			if size <= 0 {
				return nil, fmt.Errorf("the proof's step %q is malformed", step)
			}
			clause, codes = append(clause, core.Lit(code>>1)*(1-2*core.Lit(code&1))), codes[size:]
		}
		added = append(added, clause)
	}
	return added, nil
}
