// Package layers has only tests. They keep the imports as docs/architecture.md describes them.
package layers

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/trigsat/trigsat/"
	root   = "../.."
)

// layers are the top-level folders. A package imports only from its own and from later ones.
var layers = []string{"cmd", "internal", "core", "backend", "kernels"}

// graph has, for each package, those of this module that it imports.
type graph map[string][]string

// sources returns each package's files, for all systems and build tags, without its tests.
func sources(t *testing.T) map[string][]*ast.File {
	files := map[string][]*ast.File{}
	for _, layer := range layers {
		err := fs.WalkDir(os.DirFS(root), layer, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") || strings.Contains(name, "/testdata/") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, name), nil, parser.SkipObjectResolution)
			files[path.Dir(name)] = append(files[path.Dir(name)], file)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return files
}

func importsOf(file *ast.File) (imports []string) {
	for _, spec := range file.Imports {
		if name, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours {
			imports = append(imports, name)
		}
	}
	return imports
}

func importGraph(t *testing.T) graph {
	g := graph{}
	for name, files := range sources(t) {
		g[name] = nil
		for _, file := range files {
			g[name] = append(g[name], importsOf(file)...)
		}
	}
	return g
}

// below returns all packages that one imports, directly or not.
func (g graph) below(name string) map[string]bool {
	seen := map[string]bool{}
	for open := slices.Clone(g[name]); len(open) > 0; open = open[1:] {
		if !seen[open[0]] {
			seen[open[0]], open = true, append(open, g[open[0]]...)
		}
	}
	return seen
}

func TestImportsPointDown(t *testing.T) {
	layer := func(name string) int { return slices.Index(layers, strings.Split(name, "/")[0]) }
	for name, imports := range importGraph(t) {
		for _, imported := range imports {
			if layer(imported) < layer(name) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}

func TestDiagramMatchesTheImports(t *testing.T) {
	text, err := os.ReadFile(filepath.Join(root, "docs/architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	actual, drawn, shown := importGraph(t), graph{}, map[string]bool{}
	full := func(name string) string {
		if _, ok := actual[name]; ok {
			return name
		}
		return "core/internal/" + name
	}
	for _, arrow := range regexp.MustCompile(`(?m)^  (\S+) --> (.+)$`).FindAllStringSubmatch(string(text), -1) {
		for to := range strings.SplitSeq(arrow[2], " & ") {
			from, to := full(arrow[1]), full(to)
			shown[from], shown[to] = true, true
			if drawn[from] = append(drawn[from], to); !slices.Contains(actual[from], to) {
				t.Errorf("%s does not import %s", from, to)
			}
		}
	}
	if len(drawn) == 0 {
		t.Fatal("there is no diagram")
	}
	for from := range shown {
		paths := drawn.below(from)
		for to := range actual.below(from) {
			if shown[to] && !paths[to] {
				t.Errorf("%s depends on %s, but no arrows lead there", from, to)
			}
		}
	}
}

func TestNoExportedNameMentionsAnInternalType(t *testing.T) {
	isInternal := func(name string) bool { return slices.Contains(strings.Split(name, "/"), "internal") }
	for name, files := range sources(t) {
		for _, file := range files {
			if isInternal(name) || file.Name.Name == "main" {
				continue
			}
			imports := importsOf(file)
			ast.FileExports(file)
			ast.Inspect(file, func(node ast.Node) bool {
				switch n := node.(type) {
				case *ast.BlockStmt:
					return false
				case *ast.FuncDecl:
					return n.Recv == nil || ast.IsExported(firstName(n.Recv.List[0].Type))
				case *ast.SelectorExpr:
					from := slices.IndexFunc(imports, func(p string) bool { return isInternal(p) && path.Base(p) == firstName(n.X) })
					// An error variable has the type error, wherever its value comes from.
					if from >= 0 && !strings.HasPrefix(n.Sel.Name, "Err") {
						t.Errorf("%s exports %s.%s", name, imports[from], n.Sel.Name)
					}
				}
				return true
			})
		}
	}
}

// firstName returns the first identifier in an expression.
func firstName(e ast.Expr) string {
	for node := range ast.Preorder(e) {
		if id, ok := node.(*ast.Ident); ok {
			return id.Name
		}
	}
	return ""
}
