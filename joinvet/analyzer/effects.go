package analyzer

// What a piece of code reads and assigns, with the functions of the package that it uses.

import (
	"go/ast"
	"go/token"
	"go/types"
)

// A place is a variable, or a field of whatever has it.
type place = types.Object

// target returns the place that an assignment to e changes, and the variable that leads there.
func (c *checker) target(e ast.Expr) (p place, root types.Object) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return c.variable(e), c.variable(e)
	case *ast.SelectorExpr:
		if c.Selections[e] == nil { // of another package
			return c.variable(e), c.variable(e)
		}
		_, root = c.target(e.X)
		return c.variable(e), root
	case *ast.IndexExpr:
		return c.target(e.X)
	case *ast.StarExpr:
		return c.target(e.X)
	}
	return nil, nil
}

// assigned returns the expressions that a node itself assigns to.
func (c *checker) assigned(n ast.Node) []ast.Expr {
	switch n := n.(type) {
	case *ast.AssignStmt:
		return n.Lhs
	case *ast.IncDecStmt:
		return []ast.Expr{n.X}
	case *ast.RangeStmt:
		if n.Tok == token.ASSIGN {
			return []ast.Expr{n.Key, n.Value}
		}
	case *ast.CallExpr:
		if b, ok := c.object(n.Fun).(*types.Builtin); ok && (b.Name() == "delete" || b.Name() == "clear") {
			return n.Args[:1]
		}
	}
	return nil
}

// isShared reports whether a variable outlasts a call of f.
func (f *function) isShared(v types.Object) bool {
	return v != nil && (v == f.shared || !within(v.Pos(), f))
}

// reach calls visit for each node of f, and of the functions that it uses. The first
// argument is the node of f that led there. A method called on something that is f's own
// has no shared receiver.
func (c *checker) reach(f *function, visit func(origin ast.Node, in *function, n ast.Node)) {
	seen := map[ast.Node]bool{f.Node: true}
	var walk func(origin ast.Node, in *function)
	walk = func(origin ast.Node, in *function) {
		ast.Inspect(in.body, func(n ast.Node) bool {
			from := origin
			if from == nil {
				from = n
			}
			if n != nil {
				visit(from, in, n)
			}
			e, ok := n.(ast.Expr)
			if !ok || c.object(e) == nil {
				return true
			}
			if used := c.function(e); used != nil && !seen[used.Node] && !within(used.Pos(), in) {
				if sel, ok := e.(*ast.SelectorExpr); ok {
					if _, root := c.target(sel.X); !in.isShared(root) {
						used.shared = nil
					}
				}
				seen[used.Node] = true
				walk(from, used)
			}
			return true
		})
	}
	walk(nil, f)
}

// writes adds the shared places that f assigns.
func (c *checker) writes(f *function, places map[place]bool) {
	c.reach(f, func(_ ast.Node, in *function, n ast.Node) {
		for _, e := range c.assigned(n) {
			if p, root := c.target(e); p != nil && in.isShared(root) {
				places[p] = true
			}
		}
	})
}
