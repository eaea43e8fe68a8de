// Package analyzer finds the traps in code that uses package join. It reports:
//
//   - From or Signal in a loop, on a channel that does not change in it;
//   - a Case or pattern that is built and not used;
//   - a slot of From(ctx.Done()), which never fires;
//   - a part of a guard that By or Where would index;
//   - a filter, key, stamp or guard that reads a variable which a handler of the same
//     selector assigns;
//   - a time.Time in a key;
//   - an Evict that leaves fewer values than a pattern needs.
//
// It follows variables and functions within a package, and is quiet where it cannot tell.
// A comment "//joinvet:ignore REASON" silences its own line and the next.
package analyzer

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/passes/inspect"
	"golang.org/x/tools/go/ast/inspector"
)

// Analyzer has all the checks.
var Analyzer = &analysis.Analyzer{
	Name:     "joinvet",
	Doc:      "report misuse of join patterns: sources made in loops, unused cases, guards that could be indexed or are impure, and more",
	URL:      "https://pkg.go.dev/github.com/joinery/joinery/joinvet/analyzer",
	Requires: []*analysis.Analyzer{inspect.Analyzer},
	Run:      run,
}

// A checker looks at one package.
type checker struct {
	*types.Info
	pass    *analysis.Pass
	values  map[types.Object][]ast.Expr // what each variable is ever given; nil for an unknown
	funcs   map[*types.Func]*ast.FuncDecl
	ignored map[line]bool
	said    map[saying]bool
}

type line struct {
	file   *token.File
	number int
}

type saying struct {
	pos  token.Pos
	text string
}

func run(pass *analysis.Pass) (any, error) {
	c := &checker{
		Info: pass.TypesInfo, pass: pass, values: map[types.Object][]ast.Expr{}, funcs: map[*types.Func]*ast.FuncDecl{},
		ignored: map[line]bool{}, said: map[saying]bool{},
	}
	if pass.Pkg.Path() == joinPath {
		return nil, nil
	}
	root := pass.ResultOf[inspect.Analyzer].(*inspector.Inspector).Root()
	c.learn(root)
	for cur := range root.Preorder((*ast.CallExpr)(nil), (*ast.ExprStmt)(nil), (*ast.CompositeLit)(nil)) {
		switch n := cur.Node().(type) {
		case *ast.ExprStmt:
			c.checkUnused(n)
		case *ast.CompositeLit:
			if s, ok := c.TypeOf(n).(*types.Slice); ok && joinType(s.Elem()) == "Case" {
				c.checkSelector(n.Elts)
			}
		case *ast.CallExpr:
			switch name := c.joinFunc(n); {
			case name == "From" || name == "Signal":
				c.checkLoop(cur, n, name)
			case name == "When":
				c.checkGuard(n)
			case name == "By":
				c.checkKey(n)
			case name == "Select" || name == "New":
				c.checkSelector(n.Args)
			case isOn(name):
				c.checkDone(n)
			}
		}
	}
	return nil, nil
}

// checkSelector has the checks that are about several cases together.
func (c *checker) checkSelector(cases []ast.Expr) {
	calls := c.builders(cases)
	c.checkPurity(calls)
	c.checkEvictions(calls)
}

func (c *checker) checkUnused(s *ast.ExprStmt) {
	if _, ok := ast.Unparen(s.X).(*ast.CallExpr); !ok {
		return
	}
	switch name := joinType(c.TypeOf(s.X)); {
	case name == "Case":
		c.reportf(s, "this Case is not used, so it has no effect: pass it to join.Select or join.New")
	case strings.HasPrefix(name, "Pattern"):
		c.reportf(s, "this pattern is not used: patterns never change, so call Do on the result and pass that to join.Select")
	}
}

func (c *checker) lineOf(pos token.Pos) line {
	file := c.pass.Fset.File(pos)
	return line{file, file.Line(pos)}
}

func (c *checker) reportf(at ast.Node, format string, args ...any) {
	c.report(analysis.Diagnostic{Pos: at.Pos(), End: at.End(), Message: fmt.Sprintf(format, args...)})
}

// report says each thing once, although several selectors may have one case.
func (c *checker) report(d analysis.Diagnostic) {
	if s := (saying{d.Pos, d.Message}); !c.said[s] && !c.ignored[c.lineOf(d.Pos)] {
		c.said[s] = true
		c.pass.Report(d)
	}
}
