package preprocess

// This file writes and reads map files. Version 1 is the line "trigsat map 1", then signed varints, and then the
// CRC-32 (IEEE, little-endian) of all earlier bytes. The first two varints count the variables of the original and
// of the simplified formula. Five sections follow: the original's clauses, its XOR constraints, the simplified
// clauses, the pairs of Map.names, and the clauses of formula.Saved.Witnesses. In a section each list is a 1, its
// literals and a 0, and a 0 ends the section.

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"strconv"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/formula"
	"github.com/trigsat/trigsat/core/internal/stream"
)

const (
	magic   = "trigsat map "
	version = 1
)

// Write writes a map file.
func (m *Map) Write(w io.Writer) error {
	sum := crc32.NewIEEE()
	out := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16) // Flush returns the first error of any write.
	put := func(n int) { _, _ = out.Write(binary.AppendVarint(out.AvailableBuffer(), int64(n))) }
	fmt.Fprintf(out, "%s%d\n", magic, version)
	put(m.vars)
	put(m.simplified.Vars)
	for _, section := range []iter.Seq[[]dimacs.Lit]{m.saved.GivenClauses(), m.saved.GivenXORs(), m.simplified.All(), m.names.All(), m.saved.Witnesses} {
		for lits := range section {
			put(1)
			for _, l := range lits {
				put(int(l))
			}
			put(0)
		}
		put(0)
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

var errDamaged = errors.New("the map is damaged or cut short; copy it again as a binary file, or make it anew with trigsat simplify")

// ReadMap reads a map file, compressed or not, that unpacks to at most mostBytes.
func ReadMap(r io.Reader, mostBytes int64) (*Map, error) {
	in, err := stream.Open(r, 0, nil)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	data, err := io.ReadAll(io.LimitReader(in, mostBytes))
	if err != nil {
		return nil, err
	}
	line, body, _ := bytes.Cut(data, []byte("\n"))
	number, isMap := bytes.CutPrefix(line, []byte(magic))
	found, err := strconv.Atoi(string(number))
	end := len(data) - crc32.Size
	switch {
	case !isMap:
		return nil, errors.New("this is no map; give the file that trigsat simplify wrote for --map")
	case err == nil && found != version:
		return nil, fmt.Errorf("the map has version %d, and this trigsat reads version %d; use the trigsat that wrote it", found, version)
	case int64(len(data)) == mostBytes:
		return nil, fmt.Errorf("the map takes more than the limit of %d bytes; allow more memory", mostBytes)
	case err != nil || len(body) < crc32.Size || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return nil, errDamaged
	}
	return decode(body[:len(body)-crc32.Size])
}

// decoder reads numbers, and gives only zeros after a fault.
type decoder struct {
	data   []byte
	faulty bool
}

func (d *decoder) require(ok bool) { d.faulty = d.faulty || !ok }

func (d *decoder) next() dimacs.Lit {
	n, size := binary.Varint(d.data)
	d.require(size > 0 && n <= dimacs.MaxVar && n >= -dimacs.MaxVar)
	if d.faulty {
		return 0
	}
	d.data = d.data[size:]
	return dimacs.Lit(n)
}

func (d *decoder) section(add func(...dimacs.Lit)) {
	var lits []dimacs.Lit
	for d.next() != 0 {
		lits = lits[:0]
		for l := d.next(); l != 0; l = d.next() {
			lits = append(lits, l)
		}
		add(lits...)
	}
}

func decode(data []byte) (*Map, error) {
	d := &decoder{data: data}
	original, witnesses := &dimacs.Formula{Vars: d.next().Var()}, new(dimacs.Formula)
	m := &Map{simplified: &dimacs.Formula{Vars: d.next().Var()}, names: new(dimacs.Formula)}
	for _, add := range []func(...dimacs.Lit){original.Add, original.AddXOR, m.simplified.Add, m.names.Add, witnesses.Add} {
		d.section(add)
	}
	var names []dimacs.Lit
	for pair := range m.names.All() {
		if d.require(len(pair) == 2); !d.faulty {
			names = append(names, pair[1])
		}
	}
	for lits := range witnesses.All() {
		d.require(len(lits) > 0)
	}
	if d.faulty || len(d.data) > 0 {
		return nil, errDamaged
	}
	m.vars, m.saved = original.Vars, formula.Rebuild(original, names, witnesses)
	return m, nil
}
