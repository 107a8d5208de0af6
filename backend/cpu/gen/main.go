// Command gen writes the CPU backend's assembly. It is a module of its own, so
// that the solver does not depend on avo. The generic kernel in the parent
// directory says what each routine does.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand" //nolint:revive,staticcheck // reads as assembly
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	files := map[string]func(*asm){
		"narrow_amd64.s": func(a *asm) { sieve(a, scalar{a}); packedHeads(a, 4); packedHeads(a, 8) },
		"avx2_amd64.s":   func(a *asm) { sieve(a, vector{a, 4}); sieve(a, vector{a, 8}) },
		"avx512_amd64.s": func(a *asm) {
			for _, width := range []int{4, 8, 16} {
				sieve(a, masked{vector{a, width}})
			}
		},
	}
	for name, fill := range files {
		if err := write(filepath.Join("..", name), fill); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}

func write(path string, fill func(*asm)) error {
	a := &asm{build.NewContext()}
	a.ConstraintExpr("!purego")
	fill(a)
	file, err := a.Result()
	if err != nil {
		return err
	}
	file.Includes = append(file.Includes, "go_asm.h")
	if err := pass.Compile.Execute(file); err != nil {
		return err
	}
	text, err := printer.NewGoAsm(printer.Config{Name: "backend/cpu/gen"}).Print(file)
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o644)
}

// asm is one file under construction.
type asm struct{ *build.Context }

// text starts a routine. The parameters' types only give their sizes; go vet
// compares those with the declarations in Go.
func (a *asm) text(name, parameters string) {
	a.Function(name)
	a.Attributes(attr.NOSPLIT)
	a.SignatureExpr("func(" + parameters + ")")
}

func (a *asm) param(name string) reg.GPVirtual {
	r := a.GP64()
	a.Load(a.Param(name), r)
	return r
}

func (a *asm) base(slice string) reg.GPVirtual {
	r := a.GP64()
	a.Load(a.Param(slice).Base(), r)
	return r
}

func (a *asm) length(slice string) reg.GPVirtual {
	r := a.GP64()
	a.Load(a.Param(slice).Len(), r)
	return r
}

func (a *asm) zero() reg.GPVirtual {
	r := a.GP64()
	a.XORL(r.As32(), r.As32())
	return r
}

// load32 loads a word, extended with zeros.
func (a *asm) load32(from Op) reg.GPVirtual {
	r := a.GP64()
	a.MOVL(from, r.As32())
	return r
}

func (a *asm) load64(from Op) reg.GPVirtual {
	r := a.GP64()
	a.MOVQ(from, r)
	return r
}

// field addresses a struct's field by its name in go_asm.h.
func field(base reg.Register, name string) Mem { return Mem{Symbol: Symbol{Name: name}, Base: base} }

func at(base reg.Register, offset int) Mem { return Mem{Base: base, Disp: offset} }
