package analyzer

// The checks of how a source is made.

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"
)

func (c *checker) checkLoop(cur inspector.Cursor, call *ast.CallExpr, name string) {
	loop, body := repeatedBy(cur)
	if loop == nil || c.isKept(cur, body) {
		return
	}
	changed := map[place]bool{}
	c.reach(&function{Node: loop, body: &ast.BlockStmt{List: []ast.Stmt{loop}}}, func(_ ast.Node, _ *function, n ast.Node) {
		targets := c.assigned(n)
		if address, ok := n.(*ast.UnaryExpr); ok && address.Op == token.AND {
			targets = []ast.Expr{address.X}
		}
		for _, e := range targets {
			p, _ := c.target(e)
			changed[p] = true
		}
	})
	if c.isConstantIn(loop, call.Args[0], changed) {
		c.reportf(call, "join.%s is called in a loop on a channel that does not change, so the values that wait are dropped each time: "+
			"call it once, before the loop", name)
	}
}

// repeatedBy returns the innermost loop that may run a node again, or nil. A function
// literal is on its own, as that of each goroutine in a pool is, unless it is called at once.
func repeatedBy(cur inspector.Cursor) (loop ast.Stmt, body *ast.BlockStmt) {
	pos, leaves := cur.Node().Pos(), false
	for outer := range cur.Enclosing() {
		switch n := outer.Node().(type) {
		case *ast.GoStmt, *ast.DeferStmt:
			return nil, nil
		case *ast.FuncLit:
			if call, ok := outer.Parent().Node().(*ast.CallExpr); !ok || call.Fun != n {
				return nil, nil
			}
			leaves = false
		case *ast.BlockStmt:
			leaves = leaves || endsLoop(n.List, true)
		case *ast.CaseClause:
			leaves = leaves || endsLoop(n.Body, false)
		case *ast.CommClause:
			leaves = leaves || endsLoop(n.Body, false)
		case *ast.ForStmt:
			if n.Init == nil || !within(pos, n.Init) {
				loop, body = n, n.Body
			}
		case *ast.RangeStmt:
			if within(pos, n.Body) {
				loop, body = n, n.Body
			}
		}
		if loop != nil && leaves {
			return nil, nil
		} else if loop != nil {
			break
		}
	}
	return loop, body
}

// endsLoop reports whether statements end in a return or a break, with no continue before.
func endsLoop(list []ast.Stmt, breakCounts bool) (ends bool) {
	if len(list) == 0 {
		return false
	}
	switch last := list[len(list)-1].(type) {
	case *ast.ReturnStmt:
		ends = true
	case *ast.BranchStmt:
		ends = last.Tok == token.BREAK && (breakCounts || last.Label != nil)
	}
	return ends && !contains(&ast.BlockStmt{List: list}, func(n ast.Node) bool {
		branch, ok := n.(*ast.BranchStmt)
		return ok && branch.Tok == token.CONTINUE
	})
}

func contains(root ast.Node, wanted func(ast.Node) bool) bool {
	for n := range ast.Preorder(root) {
		if wanted(n) {
			return true
		}
	}
	return false
}

// isKept reports whether each round's source is stored, drained or given to a goroutine.
func (c *checker) isKept(cur inspector.Cursor, body *ast.BlockStmt) bool {
	var source types.Object
	for outer := range cur.Enclosing((*ast.AssignStmt)(nil)) {
		s := outer.Node().(*ast.AssignStmt)
		i := slices.IndexFunc(s.Rhs, func(e ast.Expr) bool { return within(cur.Node().Pos(), e) })
		if i < 0 || len(s.Lhs) != len(s.Rhs) || !within(s.Pos(), body) {
			break
		}
		if _, element := s.Lhs[i].(*ast.IndexExpr); element && !isError(c.TypeOf(s.Lhs[i])) {
			return true
		}
		if joinType(c.TypeOf(s.Lhs[i])) == "Source" {
			source = c.variable(s.Lhs[i])
		}
		break
	}
	isSource := func(n ast.Node) bool {
		id, ok := n.(*ast.Ident)
		return n == cur.Node() || ok && source != nil && c.object(id) == source
	}
	return contains(body, func(n ast.Node) bool {
		if _, ok := n.(*ast.GoStmt); ok {
			return contains(n, isSource)
		}
		call, ok := n.(*ast.CallExpr)
		if !ok || c.object(call.Fun) == nil {
			return false
		}
		switch c.object(call.Fun).Name() {
		case "append":
			s, _ := c.TypeOf(call).Underlying().(*types.Slice)
			return s != nil && joinType(s.Elem()) != "Case" && !isError(s.Elem()) && contains(call, isSource)
		case "Go", "Drain":
			return contains(call, isSource)
		}
		return false
	})
}

func isError(t types.Type) bool { return t == types.Universe.Lookup("error").Type() }

func (c *checker) isConstantIn(loop ast.Stmt, e ast.Expr, changed map[place]bool) bool {
	if c.Types[e].Value != nil {
		return true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v := c.variable(e)
		return v != nil && !changed[v] && !within(v.Pos(), loop)
	case *ast.SelectorExpr:
		v := c.variable(e)
		return v != nil && !changed[v] && (c.Selections[e] == nil || c.isConstantIn(loop, e.X, changed))
	case *ast.IndexExpr:
		return c.isConstantIn(loop, e.X, changed) && c.isConstantIn(loop, e.Index, changed)
	case *ast.StarExpr:
		return c.isConstantIn(loop, e.X, changed)
	case *ast.CallExpr:
		if c.Types[e.Fun].IsType() {
			return c.isConstantIn(loop, e.Args[0], changed)
		}
		return c.isDone(e) && c.isConstantIn(loop, receiver(e), changed)
	}
	return false
}

// isDone reports whether e is the Done channel of a context.
func (c *checker) isDone(e ast.Expr) bool {
	call, ok := c.resolve(e).(*ast.CallExpr)
	if !ok || receiver(call) == nil || len(call.Args) > 0 || c.object(call.Fun) == nil || c.object(call.Fun).Name() != "Done" {
		return false
	}
	t := c.TypeOf(receiver(call))
	return t != nil && !slices.ContainsFunc([]string{"Deadline", "Err", "Value"}, func(name string) bool {
		method, _, _ := types.LookupFieldOrMethod(t, true, nil, name)
		return method == nil
	})
}

// checkDone looks at the slots of a pattern. Elsewhere, as under Closed, such a source has its use.
func (c *checker) checkDone(on *ast.CallExpr) {
	for _, s := range c.slots(on) {
		call, name := c.joinCall(s.view)
		for i := 0; i < deepest && under(call, name) != nil; i++ {
			call, name = c.joinCall(under(call, name))
		}
		if name != "From" || !c.isDone(call.Args[0]) {
			continue
		}
		fun := ast.Unparen(call.Fun)
		from := fun
		if instance, ok := from.(*ast.IndexExpr); ok {
			from = instance.X
		}
		if sel, ok := from.(*ast.SelectorExpr); ok {
			from = sel.Sel
		}
		c.report(analysis.Diagnostic{
			Pos: call.Pos(), End: call.End(),
			Message: "a Done channel only closes, so a slot of join.From on it never fires: use join.Signal",
			SuggestedFixes: []analysis.SuggestedFix{{
				Message:   "Use Signal",
				TextEdits: []analysis.TextEdit{{Pos: from.Pos(), End: fun.End(), NewText: []byte("Signal")}},
			}},
		})
	}
}
