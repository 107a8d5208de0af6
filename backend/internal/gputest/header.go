package gputest

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// Header is a vendor's C header, and a binding that was written without it.
type Header struct {
	Include string   // the lines that include it
	Flags   []string // for the compiler
	// Symbols maps each function's name to a pointer to its Go variable.
	Symbols map[string]any
	// Constants matches the names of those constants of the present folder's
	// package that are the header's, but for case and underscores.
	Constants *regexp.Regexp
	// Values has other names of the header's, and what the binding takes them for.
	Values map[string]int
}

// describeInC writes a function's type as describe does. The last case of kind is
// for numbers, of which only the size matters to a call.
const describeInC = `
#include <cstdio>
#include <string>
#include <type_traits>
template <class T, class = void> constexpr bool sized = false;
template <class T> constexpr bool sized<T, std::enable_if_t<std::is_scalar_v<T>>> = true;
template <class T> std::string kind() {
	if constexpr (std::is_pointer_v<T>) {
		if constexpr (sized<std::remove_pointer_t<T>>) return "*" + kind<std::remove_pointer_t<T>>();
		else return "8";
	} else return (std::is_floating_point_v<T> ? "f" : "") + std::to_string(sizeof(T));
}
template <class R, class... A> void describe(const char *name, R (*)(A...)) {
	printf("%s%s\n", name, ((" " + kind<R>()) + ... + (" " + kind<A>())).c_str());
}
`

// describe gives the size of a parameter, or of what it points to.
func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		return "*" + describe(t.Elem())
	case reflect.String:
		return "*1"
	case reflect.Float32, reflect.Float64:
		return fmt.Sprint("f", t.Size())
	}
	return fmt.Sprint(t.Size())
}

// fits reports whether a Go parameter can be given for a C one. A word may stand
// for any pointer, and any pointer for one to void or to a structure.
func fits(inGo, inC string) bool {
	goTarget, goPoints := strings.CutPrefix(inGo, "*")
	cTarget, cPoints := strings.CutPrefix(inC, "*")
	switch {
	case goPoints && cPoints:
		return fits(goTarget, cTarget)
	case goPoints:
		return inC == "8"
	case cPoints:
		return inGo == "8"
	}
	return inGo == inC
}

// Check compiles a program that prints the header's side, and compares.
func (h Header) Check(t *testing.T) {
	t.Helper()
	want := map[string][]string{}
	var program strings.Builder
	fmt.Fprint(&program, h.Include, describeInC, "int main() {\n")
	for name, pointer := range h.Symbols {
		f := reflect.TypeOf(pointer).Elem()
		want[name] = []string{describe(f.Out(0))}
		for in := range f.Ins() {
			want[name] = append(want[name], describe(in))
		}
		fmt.Fprintf(&program, "describe(%q, (decltype(&%[1]s))nullptr);\n", name)
	}
	for name, value := range h.values(t) {
		want[name] = []string{value}
		fmt.Fprintf(&program, "printf(\"%s %%lld\\n\", (long long)%[1]s);\n", name)
	}
	binary := filepath.Join(t.TempDir(), "header")
	h.compile(t, program.String()+"}\n", "-o", binary)
	out, err := exec.Command(binary).Output()
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d functions and %d constants", len(h.Symbols), len(want)-len(h.Symbols))
	for line := range strings.Lines(string(out)) {
		name, got := strings.Fields(line)[0], strings.Fields(line)[1:]
		if !slices.EqualFunc(want[name], got, fits) {
			t.Errorf("%s is %v in the header and %v in the binding", name, got, want[name])
		}
		delete(want, name)
	}
	if len(want) > 0 {
		t.Errorf("the program said nothing of %v", want)
	}
}

func (h Header) compile(t *testing.T, source string, flags ...string) string {
	t.Helper()
	cmd := exec.Command("g++", append(append([]string{"-std=c++17", "-w", "-xc++", "-"}, h.Flags...), flags...)...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(source), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("g++: %v", err)
	}
	return string(out)
}

// values returns the binding's value for each of the header's names.
func (h Header) values(t *testing.T) map[string]string {
	t.Helper()
	spelt := map[string]string{}
	for _, name := range regexp.MustCompile(`\b[A-Z][A-Z0-9_]+\b`).FindAllString(h.compile(t, h.Include, "-E", "-dD"), -1) {
		spelt[strings.ReplaceAll(name, "_", "")] = name
	}
	values := map[string]string{}
	for name, value := range h.Values {
		values[name] = fmt.Sprint(value)
	}
	for name, value := range constantsHere(t) {
		if inC, known := spelt[strings.ToUpper(name)]; known {
			values[inC] = value
		} else if h.Constants.MatchString(name) {
			t.Errorf("the header has nothing like %s", name)
		}
	}
	return values
}

// constantsHere evaluates the constants that the present folder's files declare by numbers.
func constantsHere(t *testing.T) map[string]string {
	t.Helper()
	values := map[string]string{}
	paths, _ := filepath.Glob("*.go") // The pattern is valid.
	for _, path := range paths {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			if spec, ok := node.(*ast.ValueSpec); ok && len(spec.Values) == 1 {
				if x, err := types.Eval(token.NewFileSet(), nil, token.NoPos, types.ExprString(spec.Values[0])); err == nil && x.Value != nil {
					values[spec.Names[0].Name] = x.Value.String()
				}
			}
		}
	}
	return values
}
