package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/trigsat/trigsat/core/dimacs"
	"github.com/trigsat/trigsat/core/internal/cnf"
	"github.com/trigsat/trigsat/core/internal/proof"
	"github.com/trigsat/trigsat/core/internal/share/remote"
	"github.com/trigsat/trigsat/internal/gen"
)

type clause = []cnf.Lit

func parcelOf(revision remote.Revision, clauses ...clause) *remote.Parcel {
	p := &remote.Parcel{Revision: revision}
	for i, lits := range clauses {
		p.Add(lits, i+1)
	}
	return p
}

func formulaOf(revision remote.Revision, vars int, clauses ...clause) *Formula {
	f := &Formula{Revision: revision, Names: make(proof.Names, vars+1), Clauses: new(cnf.Clauses)}
	for v := range f.Names {
		f.Names[v] = dimacs.Lit(7 * v)
	}
	for _, lits := range clauses {
		f.Clauses.Add(lits...)
	}
	return f
}

// samples has a message of each kind, with no field zero.
func samples() []Message {
	status := Status{Serial: 9, Revision: 3, Nodes: 1000, Workers: 64000, Period: 1e7, Budget: 1234, Ended: true}
	parcel := parcelOf(3, clause{5}, clause{900, 2, 77}, clause{1 << 29, 3})
	return []Message{
		&Hello{math.MaxUint64, "hôte", MaxWorkers, []string{"a", "b"}},
		&Welcome{status, 2, 16, math.MaxUint64, true, true, 1e8},
		&Update{1, 1 << 40, []byte("data"), []uint64{0, 1 << 62}, "bye"},
		&Receipt{status, 5, Expelled, "why"},
		&Fetch{1, 2, 3, MaxData},
		&Chunk{[]byte{0}, true},
		&Broadcast{status, parcel},
		&Proof{[]byte("a\x02\x00")},
		&Clauses{parcel},
		&Watermarks{7, 2},
		&Answer{2, true, []byte{6}},
		&head{2, parcel},
		&Renumbering{cnf.Renumbering{0, cnf.Gone, cnf.True, 3}, []cnf.Var{0, 3}},
		formulaOf(2, 3, clause{2, 7}, clause{5}),
	}
}

func blank(like Message) Message {
	return reflect.New(reflect.TypeOf(like).Elem()).Interface().(Message)
}

func TestMessagesComeBackAsTheyWere(t *testing.T) {
	for _, m := range samples() {
		data, got := Append(nil, m), blank(m)
		if err := Decode(data, got); err != nil || !reflect.DeepEqual(got, m) {
			t.Errorf("%#v comes back as %#v, %v", m, got, err)
		}
		for cut := range data {
			if Decode(data[:cut], blank(m)) == nil {
				t.Errorf("%T: the first %d of %d bytes pass for it", m, cut, len(data))
			}
		}
		if Decode(append(data, 0), blank(m)) == nil {
			t.Errorf("%T: a further byte passes", m)
		}
	}
}

// Nodes of two releases with the same Version must understand each other.
func TestEncodingIsThatOfVersion2(t *testing.T) {
	want := []string{
		"01ffffffffffffffffff010568c3b4746580200201610162",
		"020903e80780f40380ade204d209010210ffffffffffffffffff010380c2d72f",
		"03018080808080200464617461020080808080808080804003627965",
		"040903e80780f40380ade204d20901050203776879",
		"05010203808020",
		"06010001",
		"070903e80780f40380ade204d20901030301010a0203fe0d830e96010302e6feffff03f9ffffff03",
		"0803610200",
		"09030301010a0203fe0d830e96010302e6feffff03f9ffffff03",
		"0a0702",
		"0b02010106",
		"0c02030301010a0203fe0d830e96010302e6feffff03f9ffffff03",
		"0d0200030401000204",
		"0e020400070e150202040a0103",
	}
	for i, m := range samples() {
		if got := hex.EncodeToString(Append(nil, m)); got != want[i] {
			t.Errorf("%T is encoded as %s, want %s", m, got, want[i])
		}
	}
}

func TestClausesThatWouldBreakAWorkerAreRefused(t *testing.T) {
	var long clause
	for v := range cnf.Var(remote.MaxParcelClause + 1) {
		long = append(long, (v + 1).Pos())
	}
	for name, lits := range map[string]clause{
		"a constant": {2, cnf.True}, "a repeat": {4, 6, 4}, "a tautology": {4, 6, 5},
		"a repeat in a long clause": append(long[:50:50], 8), "a long tautology": append(long[:50:50], 9),
	} {
		for _, m := range []Message{&Clauses{parcelOf(1, lits)}, formulaOf(1, 200, lits)} {
			if Decode(Append(nil, m), blank(m)) == nil {
				t.Errorf("%T passes with %s", m, name)
			}
		}
	}
	for _, m := range []Message{
		&Clauses{parcelOf(1, long)}, formulaOf(1, 3, clause{2, 8}), formulaOf(1, 3, clause{}, clause{2}),
		&Renumbering{cnf.Renumbering{0, 4}, []cnf.Var{0, 1}}, &Hello{Workers: MaxWorkers + 1}, &Fetch{Size: MaxData + 1},
	} {
		if Decode(Append(nil, m), blank(m)) == nil {
			t.Errorf("%+v passes", m)
		}
	}
}

func TestTextIsSafeToPrint(t *testing.T) {
	var got Hello
	if err := Decode(Append(nil, &Hello{Host: "a\ns SATISFIABLE\x1b[2J\xff" + strings.Repeat("x", 999)}), &got); err != nil {
		t.Fatal(err)
	}
	if want := "a?s SATISFIABLE?[2J?xxx"; !strings.HasPrefix(got.Host, want) || len(got.Host) > maxText {
		t.Errorf("the host is %q, want %q and at most %d bytes", got.Host, want, maxText)
	}
}

func TestFramesAreTakenWholeHoweverTheStreamIsCut(t *testing.T) {
	want := samples()[7:11]
	var stream []byte
	for _, m := range want {
		stream = AppendFrame(stream, m)
	}
	for size := 1; size < 20; size++ {
		var (
			got  []Message
			rest []byte
		)
		for piece := range slices.Chunk(stream, size) {
			for rest = append(rest, piece...); ; {
				m, next, err := NextFrame(rest)
				if err != nil {
					t.Fatal(err)
				}
				if m == nil {
					break
				}
				got, rest = append(got, m), next
			}
		}
		if !reflect.DeepEqual(got, want) || len(rest) > 0 {
			t.Errorf("in pieces of %d, the frames are %v", size, got)
		}
	}
	if _, _, err := NextFrame(append(binary.LittleEndian.AppendUint32(nil, maxFrame+1), kindOf(new(Proof)))); err == nil {
		t.Error("the reader waits for a frame beyond the bound")
	}
}

func TestModelComesBack(t *testing.T) {
	rng := gen.Rand(1)
	for vars := range 20 {
		want := make([]cnf.Lit, vars)
		for i := range want {
			want[i] = cnf.Var(i+1).Pos() | cnf.Lit(rng.IntN(2))
		}
		trail := slices.Clone(want)
		slices.Reverse(trail)
		var a Answer
		a.SetModel(trail)
		if got, err := a.Model(vars); err != nil || !slices.Equal(got, want) {
			t.Errorf("%v comes back as %v, %v", want, got, err)
		}
		if _, err := a.Model(vars + 8); err == nil {
			t.Errorf("a model of %d variables passes for one of %d", vars, vars+8)
		}
	}
}

// skipping leads from revision 1, with 5 variables, to revision 3.
func skipping() []byte {
	// 1 and 2 are opposites, 3 is eliminated, and a variable is introduced.
	first := &Renumbering{cnf.Renumbering{0, 2, 3, cnf.Gone, 4, 6}, []cnf.Var{0, 1, 4, 5, 6}}
	// The old 1 is fixed, and the old 5 is eliminated.
	second := &Renumbering{cnf.Renumbering{0, cnf.True, 2, cnf.Gone, 4}, []cnf.Var{0, 2, 4, 9}}
	return bytes.Join(TransferParts(parcelOf(3), [][]byte{Append(nil, first), Append(nil, second)}, Append(nil, formulaOf(3, 3, clause{2, 5, 6}))), nil)
}

func TestTransferComposesItsRenumberings(t *testing.T) {
	got, err := DecodeTransfer(skipping(), 1, 5)
	want := Renumbering{cnf.Renumbering{0, cnf.True, cnf.False, cnf.Gone, 2, cnf.Gone}, []cnf.Var{0, 4, 6, 0}}
	if err != nil || !reflect.DeepEqual(got.Renumbering, want) {
		t.Fatalf("got %+v, %v; want %+v", got, err, want)
	}
	for _, node := range [][2]int{{0, 0}, {0, 5}, {2, 5}, {3, 5}, {1, 4}, {1, 6}} {
		if _, err := DecodeTransfer(skipping(), remote.Revision(node[0]), node[1]); err == nil {
			t.Errorf("it passes for a node on revision %d with %d variables", node[0], node[1])
		}
	}
	beyond := bytes.Join(TransferParts(parcelOf(1, clause{8}), nil, Append(nil, formulaOf(1, 3))), nil)
	if _, err := DecodeTransfer(beyond, 0, 0); err == nil {
		t.Error("best clauses pass with a variable that the formula lacks")
	}
}

// checkDecoding takes data for a message of its kind, for a frame and for a transfer. What
// passes must be what its own encoding decodes to, and memory must follow the data's size.
func checkDecoding(t *testing.T, data []byte) {
	var m Message = new(Hello)
	for _, sample := range kinds[1:] {
		if len(data) > 0 && kindOf(sample) == data[0] {
			m = blank(sample)
		}
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := Decode(data, m)
	_, _, _ = NextFrame(data)
	first, _ := DecodeTransfer(data, 0, 0)
	later, _ := DecodeTransfer(data, 1, 5)
	runtime.ReadMemStats(&after)
	// The constant is for what the fuzzing engine's own goroutines allocate meanwhile.
	if used := after.TotalAlloc - before.TotalAlloc; used > uint64(1<<17+256*len(data)) {
		t.Fatalf("%d bytes have made the decoder allocate %d", len(data), used)
	}
	if again := blank(m); err == nil && (Decode(Append(nil, m), again) != nil || !reflect.DeepEqual(again, m)) {
		t.Fatalf("%#v comes back as %#v", m, again)
	}
	for _, transfer := range []*Transfer{first, later} {
		if transfer == nil {
			continue
		}
		inRange := func(l cnf.Lit) bool { return int(l.Var()) < len(transfer.Names) }
		for _, image := range transfer.Map {
			if image != cnf.Gone && !inRange(image) {
				t.Fatalf("the image %d passes with %d names", image, len(transfer.Names))
			}
		}
		for lits := range transfer.Clauses.All() {
			normal, keep := cnf.Normalize(slices.Clone(lits))
			if !keep || len(normal) != len(lits) || normal[0] < 2 || !inRange(normal[len(normal)-1]) {
				t.Fatalf("the clause %v passes with %d names", lits, len(transfer.Names))
			}
		}
	}
}

func seeds() [][]byte {
	all := [][]byte{skipping(), bytes.Join(TransferParts(parcelOf(4, clause{2, 4}), nil, Append(nil, formulaOf(4, 2, clause{3, 5}))), nil)}
	for _, m := range samples() {
		all = append(all, Append(nil, m), AppendFrame(nil, m))
	}
	return all
}

func TestNoLengthFieldIsTakenAtItsWord(t *testing.T) {
	for _, data := range seeds() {
		for at := 1; at < len(data); at++ {
			for _, length := range []uint64{1 << 19, 1 << 26} {
				checkDecoding(t, slices.Concat(data[:at], binary.AppendUvarint(nil, length), data[at+1:]))
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range seeds() {
		f.Add(data)
	}
	f.Fuzz(checkDecoding)
}
