package joinery_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A statement in the initialiser of an if or a switch is easily missed, so the
// initialiser may only set variables that are then tested. This covers all modules.
func TestInitialisersHideNoStatement(t *testing.T) {
	files := token.NewFileSet()
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != "." && (name == "testdata" || strings.HasPrefix(name, ".")) {
			return filepath.SkipDir
		}
		if entry.IsDir() || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for _, hidden := range hiddenStatements(file) {
			t.Errorf("%v: put the initialiser on a line of its own", files.Position(hidden.Pos()))
		}
		return nil
	})
	require.NoError(t, err)
}

func TestHiddenStatements(t *testing.T) {
	for statement, want := range map[string]int{
		"if ok {}":                           0,
		"if v, ok := m[k]; ok {}":            0,
		"if err = f(); err != nil {}":        0,
		"if _, s.err = f(); s.err != nil {}": 0,
		"switch n := f(); { case n > 0: }":   0,
		"switch v := f(); v.(type) {}":       0,
		"if n++; n > 0 {}":                   1,
		"if n += 2; n > 0 {}":                1,
		"if f(); ok {}":                      1,
		"if v := f(); ok {}":                 1,
		"if v := f(); s.v {}":                1,
		"if v, err = f(); err != nil {}":     1,
		"if _ = f(); ok {}":                  1,
		"if s.a = f(); s.b {}":               1,
		"if ok {} else if f(); ok {}":        1,
		"switch f(); { case ok: }":           1,
		"switch f(); v.(type) {}":            1,
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func _() { "+statement+" }", parser.SkipObjectResolution)
		require.NoError(t, err)
		assert.Len(t, hiddenStatements(file), want, statement)
	}
}

// hiddenStatements returns the initialisers that do more than set what is tested.
func hiddenStatements(file *ast.File) (hidden []ast.Stmt) {
	for node := range ast.Preorder(file) {
		init, tests := header(node)
		if init != nil && !setsTested(init, tests) {
			hidden = append(hidden, init)
		}
	}
	return hidden
}

// header returns the initialiser of an if or a switch, and the code that picks its branch.
func header(node ast.Node) (init ast.Stmt, tests []ast.Node) {
	switch s := node.(type) {
	case *ast.IfStmt:
		return s.Init, []ast.Node{s.Cond}
	case *ast.TypeSwitchStmt:
		return s.Init, []ast.Node{s.Assign}
	case *ast.SwitchStmt:
		if s.Tag != nil {
			tests = append(tests, s.Tag)
		}
		for _, clause := range s.Body.List {
			for _, value := range clause.(*ast.CaseClause).List {
				tests = append(tests, value)
			}
		}
		return s.Init, tests
	}
	return nil, nil
}

// setsTested reports whether init is a declaration of which some variable is tested,
// or a plain assignment of which every target is.
func setsTested(init ast.Stmt, tests []ast.Node) bool {
	assignment, ok := init.(*ast.AssignStmt)
	if !ok {
		return false
	}
	tested, untested := 0, 0
	for _, target := range assignment.Lhs {
		text := types.ExprString(target)
		if slices.ContainsFunc(tests, func(test ast.Node) bool { return mentions(test, text) }) {
			tested++
		} else if text != "_" {
			untested++
		}
	}
	return tested > 0 && (assignment.Tok == token.DEFINE || assignment.Tok == token.ASSIGN && untested == 0)
}

// mentions reports whether some expression in code is written as text.
func mentions(code ast.Node, text string) (found bool) {
	ast.Inspect(code, func(node ast.Node) bool {
		if e, ok := node.(ast.Expr); ok && types.ExprString(e) == text {
			found = true
		}
		if selector, ok := node.(*ast.SelectorExpr); ok { // the field in s.v is not the variable v
			found = found || mentions(selector.X, text)
			return false
		}
		return !found
	})
	return found
}
