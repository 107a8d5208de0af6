package outfile

// This file has the kinds of output, and tells by a file's content whether it is of a kind.
// Whatever is not recognised is the user's, and is left alone.

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/trigsat/trigsat/core/dimacs"
)

// Kind is what an output file holds.
type Kind struct {
	// Role names the file in messages.
	Role string
	// is reports whether a file's content, unpacked and not empty, is an output of this kind.
	is func(content io.Reader, path string) bool
}

// The kinds of output.
var (
	Proof   = Kind{"the proof", isProof}
	LRAT    = Kind{"the LRAT proof", isLRAT}
	Result  = Kind{"the result", startsLike(`^(SAT\n[-0-9 ]*\n?|UNSAT\n|INDET\n)$`)}
	Figures = Kind{"the figures", isFigures}
	Profile = Kind{"the profile", isProfile}
	Map     = Kind{"the map", startsLike(`^trigsat map \d+\n`)}
	// Simplified replaces no formula, since a simplified one looks like any other.
	Simplified = Kind{"the simplified formula", func(io.Reader, string) bool { return false }}

	Report = Kind{"the report", startsLike(`(?s)^<!DOCTYPE html>.*<title>trigsat: `)}
	// Plot is known by its list of fonts.
	Plot = Kind{"the plot", startsLike(`(?s)^<svg .*font-family:Liberation Sans,Arial,Helvetica,sans-serif`)}
	// Runs is the results of a benchmark. They are only ever added to, by a reader that checks them first.
	Runs = Kind{"the results", func(_ io.Reader, path string) bool { return !IsFormula(path) }}
)

const (
	headSize = 64 << 10  // is enough to tell most kinds by
	mostRead = 64 << 20  // bounds the search for a sign that may come late
	mostDict = 128 << 20 // covers every preset of xz and zstd
)

// mayReplace reports whether a regular file is empty, or an earlier output of the kind.
func (k Kind) mayReplace(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it is only read
	unpacked, err := dimacs.Decompress(file, mostDict)
	if err != nil {
		return false
	}
	defer func() { _ = unpacked.Close() }()
	content := bufio.NewReader(io.LimitReader(unpacked, mostRead))
	if _, err := content.Peek(1); err != nil {
		return errors.Is(err, io.EOF)
	}
	return k.is(content, path)
}

// readUpTo passes over errors, since the output of a run that was killed ends anywhere.
func readUpTo(content io.Reader, size int64) []byte {
	data, _ := io.ReadAll(io.LimitReader(content, size))
	return data
}

func startsLike(pattern string) func(io.Reader, string) bool {
	return func(content io.Reader, _ string) bool {
		return regexp.MustCompile(pattern).Match(readUpTo(content, headSize))
	}
}

func isFigures(content io.Reader, _ string) bool {
	var keys map[string]json.RawMessage
	has := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(key string) bool { return keys[key] == nil })
	}
	return json.Unmarshal(readUpTo(content, mostRead/16), &keys) == nil &&
		(has("status", "conflicts", "share", "pool_clauses") || has("status", "serial_seconds", "peak_memory_bytes"))
}

// isProfile looks for the start of the table of strings in a CPU profile's protocol buffer.
func isProfile(content io.Reader, _ string) bool {
	return bytes.Contains(readUpTo(content, mostRead), []byte("\x32\x07samples\x32\x05count\x32\x03cpu"))
}

// unwritten are the suffixes that promise an archive or a compression, and that dimacs.Compress does not know.
var unwritten = []string{".7z", ".br", ".bzip2", ".gzip", ".lz", ".lz4", ".lzo", ".rar", ".sz", ".tar", ".tbz2", ".tgz", ".txz", ".z", ".zip", ".zstd"}

// CheckSuffix refuses a name that promises a compression which dimacs.Compress would not give the file.
func CheckSuffix(path string) error {
	if suffix := filepath.Ext(path); slices.Contains(unwritten, strings.ToLower(suffix)) {
		return fmt.Errorf("trigsat writes no %s files; end the name in one of %s, or in none of these", suffix, strings.Join(dimacs.Suffixes(), ", "))
	}
	return nil
}

// Ending returns the suffix, in lower case, that a name has before that of any compression.
func Ending(path string) string {
	name := strings.ToLower(path)
	if slices.Contains(append(dimacs.Suffixes(), unwritten...), filepath.Ext(name)) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return filepath.Ext(name)
}

func namesFormula(path string) bool {
	return slices.Contains([]string{".cnf", ".dimacs", ".icnf", ".wcnf", ".qdimacs"}, Ending(path))
}

func namesProof(path string) bool {
	return slices.Contains([]string{".drat", ".drup", ".idrup", ".lrat", ".sr", ".proof"}, Ending(path))
}

// IsFormula reports whether a regular file's name or content is a formula's.
func IsFormula(path string) bool {
	if namesFormula(path) {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	if namesProof(path) {
		// The start of a text proof reads as clauses, so only a header counts.
		reader, err := dimacs.NewReader(file, path, dimacs.Options{Strict: true})
		return err == nil && reader.Close() == nil
	}
	return dimacs.LooksLikeFormula(file)
}
