package dimacs_test

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/internal/require"
)

// packer compresses a text.
type packer func(text string) string

// tool packs with a command of a Debian package.
func tool(t *testing.T, debianPackage, command string, args ...string) packer {
	path := require.Tool(t, command, debianPackage)
	return func(text string) string {
		cmd := exec.Command(path, append(args, "-c")...)
		cmd.Stdin = strings.NewReader(text)
		out, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		return string(out)
	}
}

// eachPacker runs a test with this package's writers and with the usual tools.
func eachPacker(t *testing.T, test func(t *testing.T, pack packer)) {
	for _, name := range []string{"f.gz", "f.xz", "f.ZST", "f.bz2", "f.lzma"} {
		t.Run(name, func(t *testing.T) {
			test(t, func(text string) string { return compress(t, name, text) })
		})
	}
	for _, c := range [][]string{
		{"gzip", "gzip"}, {"bzip2", "bzip2", "-1"}, {"zstd", "zstd", "--zstd=wlog=16"},
		{"xz-utils", "xz", "-0"}, {"xz-utils", "xz", "-0", "--check=sha256", "--block-size=20"},
		{"xz-utils", "xz", "-0", "--format=lzma"},
	} {
		t.Run(strings.Join(c[1:], " "), func(t *testing.T) { test(t, tool(t, c[0], c[1], c[2:]...)) })
	}
}

func TestTheUsualToolsUnpackWhatIsWritten(t *testing.T) {
	for name, c := range map[string][]string{
		"f.gz": {"gzip", "gzip", "-d"}, "f.bz2": {"bzip2", "bzip2", "-d"}, "f.zst": {"zstd", "zstd", "-d"},
		"f.xz": {"xz-utils", "xz", "-d", "--format=xz"}, "f.lzma": {"xz-utils", "xz", "-d", "--format=lzma"},
	} {
		t.Run(name, func(t *testing.T) {
			unpack := tool(t, c[0], c[1], c[2:]...)
			for _, text := range []string{"", strings.Repeat(sample, 5000)} {
				if got := unpack(compress(t, name, text)); got != text {
					t.Errorf("%d bytes came back as %d others", len(text), len(got))
				}
			}
		})
	}
}

func TestCompressionIsToldByContent(t *testing.T) {
	eachPacker(t, func(t *testing.T, pack packer) {
		packed := pack(sample)
		if packed == sample {
			t.Fatal("nothing was compressed")
		}
		wantSample(t, readBothWays(t, packed, dimacs.Options{}))
		wantSample(t, readBothWays(t, compress(t, ".gz", packed), dimacs.Options{}))
		wantError(t, readBothWays(t, pack(""), dimacs.Options{}).err, "no formula")
	})
}

func TestJoinedMembersAreAllRead(t *testing.T) {
	eachPacker(t, func(t *testing.T, pack packer) {
		const inALiteral = len("c a sample\np cnf 120 3\n1 -2")
		wantSample(t, readBothWays(t, pack(sample[:inALiteral])+pack("")+pack(sample[inALiteral:]), dimacs.Options{}))
		wantError(t, readBothWays(t, pack(sample)+"-7 0\n", dimacs.Options{Relaxed: true}).err, "data")
		// Only some decoders stop at their member's end; the others must object.
		o := readBothWays(t, pack(sample)+compress(t, ".gz", sample), dimacs.Options{})
		if o.err == nil && o.items != sampleItems+sampleItems {
			t.Errorf("a gzip member at the end is dropped: %v", o)
		}
	})
}

func TestEveryCutOfCompressedDataIsRefused(t *testing.T) {
	eachPacker(t, func(t *testing.T, pack packer) {
		first := pack(sample)
		both := first + pack("-7 0\n")
		for end := 1; end < len(both); end++ {
			err := read(strings.NewReader(both[:end]), dimacs.Options{Relaxed: true}).err
			// A cut within a magic number leaves nothing to tell the format by.
			const longestMagic = 6
			switch {
			case end == len(first):
			case end < longestMagic || end > len(first) && end < len(first)+longestMagic:
				wantError(t, err)
			default:
				wantError(t, err, "cut short")
			}
		}
	})
}

func TestDamageNeverChangesTheFormula(t *testing.T) {
	eachPacker(t, func(t *testing.T, pack packer) {
		if strings.Contains(t.Name(), "lzma") {
			return // the format has no checksum
		}
		packed := pack(sample)
		for i := range len(packed) {
			damaged := []byte(packed)
			damaged[i] ^= 1 << (i % 8)
			o := read(strings.NewReader(string(damaged)), dimacs.Options{MaxMemory: 8 << 20})
			if o.err == nil && o.items != sampleItems {
				t.Errorf("a flip in byte %d gives %s", i, o.items)
			}
		}
	})
}

func TestNestingIsLimited(t *testing.T) {
	text := sample
	for range 4 {
		text = compress(t, ".gz", text)
	}
	wantSample(t, read(strings.NewReader(text), dimacs.Options{}))
	wantError(t, read(strings.NewReader(compress(t, ".gz", text)), dimacs.Options{}).err, "more than 4 times")
}
