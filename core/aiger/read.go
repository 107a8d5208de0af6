package aiger

// This file parses the sections of a file. Nothing is allocated on the header's word, so the
// memory grows only with what has been read.

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
)

const (
	byteOrderMark = "\ufeff"
	longestLine   = 1 << 16
	// maxVar keeps a literal within 32 bits.
	maxVar = math.MaxInt32
	// These are about the bytes that an entry of a section takes while its list grows. An ASCII
	// file's entries and the names are also in maps.
	entryBytes, mappedBytes = 24, 80

	cutShort = "the file is cut short; copy or write it again"
)

// Starts reports whether r has a circuit next. It consumes nothing, and waits for a second byte
// only if the first may belong to a circuit.
func Starts(r *bufio.Reader) bool {
	if first, err := r.Peek(1); err != nil || first[0] != 'a' && first[0] != byteOrderMark[0] {
		return false
	}
	head, _ := r.Peek(len(byteOrderMark + "aig ")) // An error comes back with the next read.
	head = bytes.TrimPrefix(head, []byte(byteOrderMark))
	return bytes.HasPrefix(head, []byte("aig ")) || bytes.HasPrefix(head, []byte("aag "))
}

// Read reads a circuit, and r to its end. It refuses a circuit that takes more than about
// maxMemory bytes; 0 is no limit. An error is an *[Error], or else comes from r.
func Read(r io.Reader, maxMemory int64) (*Circuit, error) {
	p := &parser{in: bufio.NewReaderSize(r, longestLine), room: cmp.Or(maxMemory, math.MaxInt64)}
	p.header()
	p.inputs()
	p.latches()
	c := &p.circuit
	c.Outputs, c.Bad, c.Constraints = p.literals("an output", p.counts.outputs), p.literals("a bad state", p.counts.bad), p.literals("a constraint", p.counts.constraints)
	if p.binary {
		p.binaryGates()
	} else {
		p.asciiGates()
	}
	p.symbols()
	if p.err == nil && !p.binary {
		p.err = renumber(c, p.defined)
	}
	if p.err != nil {
		return nil, p.err
	}
	return c, nil
}

// parser keeps its first error, after which its methods read nothing.
type parser struct {
	in   *bufio.Reader
	line int   // the last that was read; 0 from a binary file's gates on
	room int64 // bytes
	err  error

	binary  bool
	counts  struct{ vars, inputs, latches, outputs, gates, bad, constraints int }
	circuit Circuit
	// defined has, for each variable of an ASCII file, its place from 1 among the inputs, latches and gates.
	defined map[int]int
}

func (p *parser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = &Error{Line: p.line, Msg: fmt.Sprintf(format, args...)}
	}
}

func (p *parser) take(bytes int64) {
	if p.room -= bytes; p.room < 0 {
		p.fail("the circuit is too large for the memory limit; allow more memory")
	}
}

// nextLine returns a line without its end. A line that has no end may lack digits, and is an error.
func (p *parser) nextLine(what string) []byte {
	if p.err != nil {
		return nil
	}
	line, err := p.in.ReadSlice('\n')
	if p.line > 0 || !p.binary {
		p.line++
	}
	switch {
	case errors.Is(err, io.EOF) && len(line) > 0:
		p.fail("the line with %s has no line end: add that, unless %s", what, cutShort)
	case errors.Is(err, io.EOF):
		p.fail("%s is missing: %s", what, cutShort)
	case errors.Is(err, bufio.ErrBufferFull):
		p.fail("the line with %s has over %d bytes; the file is damaged", what, longestLine)
	default:
		p.err = err
	}
	return bytes.TrimRight(line, "\r\n")
}

// numbers parses between least and len(into) numbers, and sets the rest of into to 0.
func (p *parser) numbers(line []byte, what string, least int, into []Lit) {
	clear(into)
	found := 0
	for word := range bytes.FieldsSeq(line) {
		n, err := strconv.ParseUint(string(word), 10, 32)
		if err != nil {
			p.fail("%s has %.20q, which is not a number of 32 bits", what, word)
		} else if found < len(into) {
			into[found] = Lit(n)
		}
		found++
	}
	if found < least || found > len(into) {
		wanted := strconv.Itoa(least)
		if least < len(into) {
			wanted += " to " + strconv.Itoa(len(into))
		}
		p.fail("the line has %d numbers, and %s has %s; check the header's counts", found, what, wanted)
	}
}

// row is numbers for the next line, which has literals.
func (p *parser) row(what string, least int, into []Lit) {
	p.numbers(p.nextLine(what), what, least, into)
	for _, l := range into {
		if l.Var() > p.counts.vars {
			p.fail("literal %d is beyond the header's highest variable, %d", l, p.counts.vars)
		}
	}
}

func (p *parser) header() {
	if !Starts(p.in) {
		if _, err := p.in.Peek(1); !errors.Is(err, io.EOF) {
			p.err = err
		}
		p.fail(`this is not an AIGER circuit, which starts with "aag" or "aig"`)
	}
	format, line, _ := bytes.Cut(p.nextLine("the header"), []byte(" "))
	p.binary = bytes.HasSuffix(format, []byte("aig"))
	var given [9]Lit
	p.numbers(line, "the header", 5, given[:])
	n, entries := &p.counts, int64(0)
	for i, count := range []*int{&n.vars, &n.inputs, &n.latches, &n.outputs, &n.gates, &n.bad, &n.constraints} {
		if *count = int(given[i]); i >= 2 { // A binary file's inputs take no memory.
			entries += int64(*count)
		}
	}
	switch defined := n.inputs + n.latches + n.gates; {
	case given[7] > 0 || given[8] > 0:
		p.fail("the circuit has justice or fairness properties, which are not read; use a model checker")
	case n.vars > maxVar:
		p.fail("the header declares %d variables, past the limit of %d", n.vars, maxVar)
	case defined > n.vars, p.binary && defined < n.vars:
		p.fail("the header declares %d variables, but %d inputs, latches and gates; correct the header", n.vars, defined)
	case p.binary:
		p.take(entries * entryBytes)
	default:
		p.take((entries + int64(n.inputs)) * mappedBytes)
		p.defined = map[int]int{}
	}
}

// define notes the next input, latch or gate of an ASCII file.
func (p *parser) define(l Lit) {
	switch {
	case p.err != nil:
	case l.Negated() || l == False:
		p.fail("literal %d cannot be defined, since it is negated or constant", l)
	case p.defined[l.Var()] != 0:
		p.fail("literal %d is defined a second time", l)
	default:
		p.defined[l.Var()] = len(p.defined) + 1
	}
}

func (p *parser) inputs() {
	p.circuit.Inputs = p.counts.inputs
	for i := 0; i < p.counts.inputs && !p.binary && p.err == nil; i++ {
		var row [1]Lit
		p.row("an input", 1, row[:])
		p.define(row[0])
	}
}

func (p *parser) latches() {
	for i := 0; i < p.counts.latches && p.err == nil; i++ {
		row := [3]Lit{Lit(2 * (p.counts.inputs + 1 + i))} // A binary file leaves the first out.
		if p.binary {
			p.row("a latch", 1, row[1:])
		} else {
			p.row("a latch", 2, row[:])
			p.define(row[0])
		}
		if row[2] > True && row[2] != row[0] {
			p.fail("latch %d starts as %d, and not as 0, 1 or itself", row[0], row[2])
		}
		p.circuit.Latches = append(p.circuit.Latches, Latch{Next: row[1], Reset: row[2]})
	}
}

func (p *parser) literals(what string, count int) (list []Lit) {
	for len(list) < count && p.err == nil {
		var row [1]Lit
		p.row(what, 1, row[:])
		list = append(list, row[0])
	}
	return list
}

func (p *parser) asciiGates() {
	for c := &p.circuit; len(c.Gates) < p.counts.gates && p.err == nil; {
		var row [3]Lit
		p.row("a gate", 3, row[:])
		p.define(row[0])
		c.Gates = append(c.Gates, Gate{row[1], row[2]})
	}
}

// binaryGates reads two differences for each gate: from its own literal down to the left one, and
// from that down to the right one.
func (p *parser) binaryGates() {
	p.line = 0
	for c := &p.circuit; len(c.Gates) < p.counts.gates && p.err == nil; {
		own := Lit(2 * c.GateVar(len(c.Gates)))
		left := p.below(own, 1)
		c.Gates = append(c.Gates, Gate{left, p.below(left, 0)})
	}
}

// below reads a difference, which must not be smaller than least, and subtracts it from a literal.
func (p *parser) below(from Lit, least uint64) Lit {
	data, err := p.in.Peek(binary.MaxVarintLen32)
	delta, size := binary.Uvarint(data)
	switch number := len(p.circuit.Gates) + 1; {
	case size == 0 && errors.Is(err, io.EOF):
		p.fail("the data ends in gate %d of %d: %s", number, p.counts.gates, cutShort)
	case size == 0 && err != nil:
		p.err = cmp.Or(p.err, err)
	case size <= 0 || delta < least || delta > uint64(from):
		p.fail("gate %d of %d reads no literal that comes before it; the file is damaged", number, p.counts.gates)
	default:
		_, _ = p.in.Discard(size) // These bytes are buffered.
	}
	return from - Lit(delta)
}

// symbols reads the symbol table, and passes over the comments that follow it. Any other data
// shows that the header's counts are wrong.
func (p *parser) symbols() {
	for p.err == nil {
		// ABC puts data of its own straight after the "c" that starts the comments.
		next, _ := p.in.Peek(2) // An error comes back with the next read.
		if len(next) == 0 || next[0] == 'c' && (len(next) == 1 || next[1] < '0' || next[1] > '9') {
			_, p.err = io.Copy(io.Discard, p.in)
			return
		}
		if bytes.IndexByte([]byte("ilobc\r\n"), next[0]) < 0 {
			p.fail("other data follows the last of the header's %d gates; the header is wrong, or the file is damaged", p.counts.gates)
		}
		if line := p.nextLine("a symbol"); len(line) > 0 {
			p.symbol(line)
		}
	}
}

func (p *parser) symbol(line []byte) {
	n := &p.counts
	count := map[byte]int{'i': n.inputs, 'l': n.latches, 'o': n.outputs, 'b': n.bad, 'c': n.constraints}[line[0]]
	digits, name, _ := bytes.Cut(line[1:], []byte(" "))
	switch place, err := strconv.Atoi(string(digits)); {
	case err != nil || place < 0 || place >= count:
		p.fail("the symbol %.20q names nothing that the header declares; the file is damaged", line)
	case line[0] == 'i':
		if p.circuit.InputNames == nil {
			p.circuit.InputNames = map[int]string{}
		}
		p.take(mappedBytes + int64(len(name)))
		p.circuit.InputNames[place+1] = string(name)
	}
}
