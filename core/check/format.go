package check

// This file tells LRAT from DRAT, and names the formats that the checker does not
// read.
//
// LRAT and DRAT are both lists of numbers, and a file can parse as both. So a
// proof that can be LRAT is checked as LRAT first, and as DRAT if that fails. Each
// reading is sound, and a wrong guess costs no valid proof. For the same reason
// another format is named only once a proof has failed.

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/trigsat/trigsat/core/dimacs"
)

// likeness says how far a proof has the form of LRAT.
type likeness struct {
	possible bool // the first lemma has an id that no clause of the formula holds
	laidOut  bool // the proof starts as LRAT is written, and as no solver writes DRAT
	evident  bool // the proof is LRAT, right or wrong, even if it also parses as DRAT
}

// surveyedLemmas is how many lemmas in the form of LRAT make that format evident.
const surveyedLemmas = 1000

// surveyLRAT parses the start of a proof as LRAT, without checking it. The format
// is evident from a step that DRAT cannot have, or if each step has a line of its
// own, up to an empty clause at the end or up to surveyedLemmas.
func surveyLRAT(r *reader, clauses int) (like likeness) {
	var deleted []bool // by id, up to the first lemma
	defer release(r.budget, &deleted)
	for lemmas, refutes := 0, false; ; {
		id, deletion, err := r.startLRAT()
		empty, rat := true, false
		if err == nil && !deletion {
			err = r.eachNumber(&literalNumbers, func(int64) { empty = false })
		}
		if err != nil {
			like.evident = refutes && errors.Is(err, io.EOF)
			return like
		}
		// Text DRAT has no id before a deletion, and binary DRAT starts a step where the hints do.
		notDRAT := r.text != nil && deletion || r.binary != nil && !deletion && !r.atMark()
		err = r.eachNumber(&idNumbers, func(hint int64) {
			rat = rat || hint < 0
			if deletion && lemmas == 0 && hint > 0 && hint <= int64(clauses) {
				deleted = extend(r.budget, deleted, clauses+1-len(deleted))
				deleted[hint] = true
			}
		})
		full := errors.Is(err, errTapeFull)
		if err != nil && !full || deletion && rat || !deletion && id <= 0 {
			return like
		}
		ownLine := r.text == nil || r.text.WordLine == r.line && (full || r.atLineEnd())
		like.laidOut = like.laidOut || notDRAT || r.text != nil && r.step == 1 && ownLine
		if deletion {
			like.possible = like.possible || notDRAT || full
		} else {
			isNew := id > clauseID(clauses)
			like.possible = like.possible || isNew || id < clauseID(len(deleted)) && deleted[id]
			lemmas, refutes = lemmas+1, isNew && empty && !rat
		}
		like.evident = like.possible && (notDRAT || like.laidOut && ownLine && (full || lemmas == surveyedLemmas))
		if like.evident || full || lemmas == surveyedLemmas || lemmas > 0 && (!ownLine || !like.possible) {
			return like
		}
	}
}

// checkEither checks a proof whose format is not given.
func checkEither(ctx context.Context, f *dimacs.Formula, in *input, like likeness, opts Options) (Stats, error) {
	var asLRAT error
	if like.possible {
		// Hints may also parse as DRAT lemmas, but a wrong hint must not pass as one.
		mode, held := trial, in.budget.live
		if like.evident && !namedDRAT(in.name) {
			mode = final
		}
		stats, err := within(func() (Stats, error) { return checkLRAT(ctx, f, in.rewind(mode), opts) })
		switch {
		case err == nil && opts.LRAT != nil:
			return stats, fmt.Errorf("%s: %w", in.name, errLRATAlready)
		case err == nil, mode == final, in.tape.overrun:
			return stats, err
		}
		asLRAT = err
		in.budget.giveUp(in.budget.live - held)
	}
	r := in.rewind(final)
	r.doubtCrowded = !namedDRAT(in.name)
	stats, asDRAT := within(func() (Stats, error) { return trim(ctx, firstSection(f, in.budget), r, opts) })
	if _, failed := errors.AsType[*Failure](asDRAT); like.possible && like.laidOut && (failed || errors.Is(asDRAT, ErrMemory)) {
		return Stats{}, asLRAT
	}
	return stats, in.nameFormat(asDRAT, like, fmt.Sprintf("its first step does not fit the formula, whose last id is %d", f.Len()))
}

// namedDRAT reports whether a file's name says that it holds DRAT, compressed or not.
func namedDRAT(name string) bool {
	name = strings.ToLower(filepath.Base(name)) + "."
	return strings.Contains(name, ".drat.") || strings.Contains(name, ".drup.")
}

const notRead = "only DRAT, SR and LRAT are read: have the solver write one of them"

// nameFormat puts the format's name before a Failure, if a proof that was read
// as DRAT or SR seems to have another. The caller says why it was not read as LRAT.
func (p *input) nameFormat(err error, like likeness, whyNotLRAT string) error {
	failure, ok := errors.AsType[*Failure](err)
	if !ok {
		return err
	}
	format, problem := textFormat(p.head), notRead
	switch {
	case bytes.HasPrefix(p.head, []byte("o")) && bytes.IndexByte(p.head, 0) > 0:
		format = "binary FRAT"
	case like.laidOut && (format == "" || like.possible):
		format, problem = "LRAT", whyNotLRAT
	}
	if format != "" {
		failure.Msg = fmt.Sprintf("this looks like %s, but %s (as DRAT, %s)", format, problem, failure.Msg)
	}
	return err
}

// hintedFormat names the extension of LRAT that has a lemma like this, or returns
// nothing. LPR and LSR write a witness after the literals, as DPR and DSR do.
func hintedFormat(lemma []dimacs.Lit) string {
	_, witness := splitWitness(lemma)
	if len(witness) == 0 {
		return ""
	}
	if _, pairs := splitPairs(witness); len(pairs) > 0 {
		return "LSR"
	}
	return "LPR or LSR"
}

// textFormat goes by the first line that is no comment.
func textFormat(head []byte) string {
	if match := textFormats().FindSubmatchIndex(head); match != nil {
		for i, name := range []string{"a VeriPB proof", "IDRUP", "FRAT", "PicoSAT's RUP format", "PicoSAT's trace format (TraceCheck)"} {
			if match[2*(i+1)] >= 0 {
				return name
			}
		}
	}
	return ""
}

// textFormats has a group for each format that textFormat names. A trace starts
// with a clause of the formula, which has an id and no antecedent.
var textFormats = sync.OnceValue(func() *regexp.Regexp {
	const gap, id = `[ \t]+`, `[1-9]\d*`
	const list = `(?:` + gap + `-?` + id + `)*` + gap + `0`
	return regexp.MustCompile(`^(?:\s*c.*\n)*\s*(?:` +
		`(pseudo-Boolean proof.*)|` +
		`(p l?idrup|i` + list + `)|` +
		`([oaf]` + gap + id + list + `(?:` + gap + `l` + list + `)?)|` +
		`(%RUP.*)|` +
		`(` + id + `(?:` + gap + `-?` + id + list + gap + `0|` + gap + `\*` + list + `))` +
		`)[ \t\r]*(?:\n|$)`)
})
