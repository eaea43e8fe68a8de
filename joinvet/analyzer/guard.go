package analyzer

// The checks of guards and keys.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// A condition must hold for a guard to, or with negated must not.
type condition struct {
	ast.Expr
	negated bool
}

func conditions(e ast.Expr, negated bool) []condition {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		if e.Op == token.NOT {
			return conditions(e.X, !negated)
		}
	case *ast.BinaryExpr:
		if e.Op == token.LAND && !negated || e.Op == token.LOR && negated {
			return append(conditions(e.X, negated), conditions(e.Y, negated)...)
		}
	}
	return []condition{{ast.Unparen(e), negated}}
}

// required returns those of a guard's leading statements "if ... { return false }", and
// of the return after them.
func (c *checker) required(body *ast.BlockStmt) (all []condition) {
	for _, s := range body.List {
		if r, ok := s.(*ast.ReturnStmt); ok && len(r.Results) == 1 {
			return append(all, conditions(r.Results[0], false)...)
		}
		test, ok := s.(*ast.IfStmt)
		if !ok || test.Init != nil || test.Else != nil || len(test.Body.List) != 1 {
			break
		}
		r, ok := test.Body.List[0].(*ast.ReturnStmt)
		if !ok || len(r.Results) != 1 || c.object(r.Results[0]) != types.Universe.Lookup("false") {
			break
		}
		all = append(all, conditions(test.Cond, true)...)
	}
	return all
}

func (c *checker) checkGuard(when *ast.CallExpr) {
	f := c.function(when.Args[0])
	if f == nil || len(f.params) < 2 {
		return
	}
	// only returns the one value that e is about, or nil. A slice may be several.
	only := func(e ast.Expr) (param types.Object) {
		for n := range ast.Preorder(e) {
			if id, ok := n.(*ast.Ident); ok && c.Uses[id] != nil && slices.Contains(f.params, c.Uses[id]) {
				if _, several := c.Uses[id].Type().(*types.Slice); several || param != nil && param != c.Uses[id] {
					return nil
				}
				param = c.Uses[id]
			}
		}
		return param
	}
	for _, cond := range c.required(f.body) {
		if param := only(cond.Expr); param != nil {
			c.reportf(cond, "this test of %s alone runs for each combination: move it to a Where on its source, which runs once for each value", param.Name())
			continue
		}
		equality := token.EQL
		if cond.negated {
			equality = token.NEQ
		}
		equal, ok := cond.Expr.(*ast.BinaryExpr)
		if !ok || equal.Op != equality {
			continue
		}
		if left, right := only(equal.X), only(equal.Y); left != nil && right != nil && !hasTime(c.TypeOf(equal.X)) {
			c.reportf(cond, "this equality between %s and %s is tried on each combination: give both sources the key with join.By, which finds it in an index",
				left.Name(), right.Name())
		}
	}
}

func hasTime(t types.Type) bool {
	if n, ok := types.Unalias(t).(*types.Named); ok && n.Obj().Pkg() != nil && n.Obj().Pkg().Path() == "time" && n.Obj().Name() == "Time" {
		return true
	}
	switch t := t.Underlying().(type) {
	case *types.Array:
		return hasTime(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			// A type defined as time.Time has its fields.
			if field.Pkg() != nil && field.Pkg().Path() == "time" && field.Name() == "wall" || hasTime(field.Type()) {
				return true
			}
		}
	}
	return false
}

// oneForm has the names in package time that give equal instants equal representations.
var oneForm = []string{"UTC", "Local", "In", "Unix", "UnixMilli", "UnixMicro"}

func (c *checker) checkKey(by *ast.CallExpr) {
	key, ok := c.TypeOf(by.Args[1]).Underlying().(*types.Signature)
	if !ok || !hasTime(key.Results().At(0).Type()) {
		return
	}
	normal := false
	if f := c.function(by.Args[1]); f != nil {
		c.reach(f, func(_ ast.Node, _ *function, n ast.Node) {
			if id, ok := n.(*ast.Ident); ok && c.Uses[id] != nil && c.Uses[id].Pkg() != nil {
				normal = normal || c.Uses[id].Pkg().Path() == "time" && slices.Contains(oneForm, id.Name)
			}
		})
	} else if fn, ok := c.object(by.Args[1]).(*types.Func); ok {
		normal = fn.Pkg().Path() == "time" && slices.Contains(oneForm, fn.Name())
	}
	if !normal {
		c.reportf(by.Args[1], "this key has a time.Time, and equal instants differ if their zones or monotonic readings do: use its UnixNano or UTC")
	}
}
