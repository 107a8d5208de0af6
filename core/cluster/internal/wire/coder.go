// Package wire has the messages between a cluster's leader and its members, and their encoding.
//
// Each message lists its fields once, in a method that both encodes and decodes. A number is a
// varint with an upper bound. A list grows as its elements are read, so decoding allocates in
// proportion to the bytes that are there, whatever a length field says.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"
)

// Version is the version of the protocol. All nodes of a run must have the same.
const Version = 2

// VersionError tells a member that its leader has another version of the protocol.
func VersionError(leader int) error {
	return fmt.Errorf("the leader speaks protocol version %d, and this trigsat version %d; use one release on all machines", leader, Version)
}

// Message is a pointer to one of this package's messages.
type Message interface{ code(c *coder) }

// kinds has each type of message at the index that is the first byte of its encoding.
var kinds = []Message{
	1: new(Hello), 2: new(Welcome), 3: new(Update), 4: new(Receipt), 5: new(Fetch), 6: new(Chunk), 7: new(Broadcast),
	8: new(Proof), 9: new(Clauses), 10: new(Watermarks), 11: new(Answer), // the frames of a stream
	12: new(head), 13: new(Renumbering), 14: new(Formula), // the parts of a transfer
}

func kindOf(m Message) byte {
	return byte(slices.IndexFunc(kinds, func(k Message) bool { return reflect.TypeOf(k) == reflect.TypeOf(m) }))
}

// Append appends a message's encoding.
func Append(dst []byte, m Message) []byte {
	c := coder{data: append(dst, kindOf(m))}
	m.code(&c)
	return c.data
}

// Decode fills an empty message from the whole of data. The message may then point into data.
func Decode(data []byte, m Message) error {
	rest, err := decodeFirst(data, m)
	if err == nil && len(rest) > 0 {
		return errors.New("a message has bytes after its end")
	}
	return err
}

func decodeFirst(data []byte, m Message) (rest []byte, err error) {
	if len(data) == 0 || data[0] != kindOf(m) {
		return nil, errors.New("a message is not of the expected kind")
	}
	c := coder{data: data[1:], decoding: true}
	m.code(&c)
	return c.data, c.err
}

// coder encodes by appending to data, and decodes by consuming data. After an error it decodes only zeros.
type coder struct {
	data     []byte
	decoding bool
	err      error
}

func (c *coder) fail(format string, args ...any) {
	if c.err == nil {
		c.err, c.data = fmt.Errorf("a message "+format, args...), nil
	}
}

func (c *coder) put(x uint64) { c.data = binary.AppendUvarint(c.data, x) }

func (c *coder) get(most uint64) uint64 {
	x, n := binary.Uvarint(c.data)
	switch {
	case n <= 0:
		c.fail("is cut short")
		return 0
	case x > most:
		c.fail("has %d where at most %d may be", x, most)
		return 0
	}
	c.data = c.data[n:]
	return x
}

func number[T ~uint8 | ~int32 | ~uint32 | ~uint64 | ~int | ~int64](c *coder, x *T, most T) {
	if c.decoding {
		*x = T(c.get(uint64(most)))
	} else {
		c.put(uint64(*x))
	}
}

// flags codes up to seven flags as the bits of one number, the first as the lowest.
func (c *coder) flags(flags ...*bool) {
	var bits uint8
	for i, on := range flags {
		if *on {
			bits |= 1 << i
		}
	}
	number(c, &bits, 1<<len(flags)-1)
	for i, on := range flags {
		if c.decoding {
			*on = bits>>i&1 == 1
		}
	}
}

// length codes the number of elements that follow, each of which takes a byte at least.
func (c *coder) length(n, most int) int {
	number(c, &n, most)
	if c.decoding && n > len(c.data) {
		c.fail("is cut short")
		return 0
	}
	return n
}

func (c *coder) bytes(b *[]byte, most int) {
	if n := c.length(len(*b), most); c.decoding {
		*b, c.data = c.data[:n:n], c.data[n:]
	} else {
		c.data = append(c.data, *b...)
	}
}

const maxText = 256

// text codes a string's first maxText bytes. Decoding replaces the characters that are not safe to print.
func (c *coder) text(s *string) {
	b := []byte((*s)[:min(len(*s), maxText)])
	c.bytes(&b, maxText)
	if c.decoding {
		*s = strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) || r == unicode.ReplacementChar {
				return '?'
			}
			return r
		}, string(b))
	}
}

func list[S ~[]T, T any](c *coder, s *S, most int, element func(*T)) {
	n := c.length(len(*s), most)
	for i := 0; i < n && c.err == nil; i++ {
		if c.decoding {
			var blank T
			*s = append(*s, blank)
		}
		element(&(*s)[i])
	}
}
