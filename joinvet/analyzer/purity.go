package analyzer

import (
	"go/ast"
	"go/types"
)

// pure has the functions of package join that take one which must be pure: what that is
// called, and which argument it is. Discard and While are not among them.
var pure = map[string]struct {
	what string
	arg  int
}{
	"Where": {"filter", 0}, "By": {"key", 1}, "When": {"guard", 0},
	"Stamp": {"stamp", 0}, "ExpireAt": {"deadline", 0}, "Priority": {"comparison", 0}, "Group": {"weight", 0},
	"Merge": {"merge", 0},
}

// handles has those whose last argument is a handler.
var handles = map[string]bool{
	"Do": true, "Expire": true, "ExpireAt": true, "Evict": true, "EvictPerKey": true,
	"Otherwise": true, "Closed": true, "Batch": true, "Debounce": true, "Group": true,
}

func (c *checker) checkPurity(calls []*ast.CallExpr) {
	written := map[place]bool{}
	for _, call := range calls {
		if !handles[c.joinFunc(call)] {
			continue
		}
		if f := c.function(call.Args[len(call.Args)-1]); f != nil {
			c.writes(f, written)
		}
	}
	for _, call := range calls {
		kind, ok := pure[c.joinFunc(call)]
		if !ok || len(written) == 0 {
			continue
		}
		f, told := c.function(weighOr(c.resolve(call.Args[kind.arg]))), map[place]bool{}
		if f == nil {
			continue
		}
		c.reach(f, func(origin ast.Node, in *function, n ast.Node) {
			e, ok := n.(ast.Expr)
			if !ok || c.variable(e) == nil {
				return
			}
			if p, root := c.target(e); written[p] && !told[p] && in.isShared(root) && root.Parent() != nil {
				told[p] = true
				c.reportf(origin, "this %s reads %s, which a handler assigns, but values that wait are not asked about again: "+
					"make the state a value in a slot, or use While or Discard", kind.what, p.Name())
			}
		})
	}
}

// weighOr returns the field Weigh if e is a literal that has one, and else e.
func weighOr(e ast.Expr) ast.Expr {
	literal, ok := ast.Unparen(e).(*ast.CompositeLit)
	for i := 0; ok && i < len(literal.Elts); i++ {
		if field, ok := literal.Elts[i].(*ast.KeyValueExpr); ok && types.ExprString(field.Key) == "Weigh" {
			return field.Value
		}
	}
	return e
}
