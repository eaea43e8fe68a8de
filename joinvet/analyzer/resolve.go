package analyzer

// What an expression stands for.

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/ast/inspector"
	"golang.org/x/tools/go/types/typeutil"
)

const joinPath = "github.com/joinery/joinery/join"

// learn notes the package's functions, assignments and directives.
func (c *checker) learn(root inspector.Cursor) {
	give := func(to ast.Expr, value ast.Expr) {
		if obj := c.variable(to); obj != nil {
			c.values[obj] = append(c.values[obj], value)
		}
	}
	nth := func(values []ast.Expr, i, n int) ast.Expr {
		if len(values) != n {
			return nil
		}
		return values[i]
	}
	for cur := range root.Preorder() {
		switch n := cur.Node().(type) {
		case *ast.File:
			c.learnDirectives(n)
		case *ast.FuncDecl:
			if fn, ok := c.Defs[n.Name].(*types.Func); ok && n.Body != nil {
				c.funcs[fn] = n
			}
		case *ast.AssignStmt:
			for i, to := range n.Lhs {
				give(to, nth(n.Rhs, i, len(n.Lhs)))
			}
		case *ast.ValueSpec:
			for i := 0; i < len(n.Names) && len(n.Values) > 0; i++ {
				give(n.Names[i], nth(n.Values, i, len(n.Names)))
			}
		case *ast.KeyValueExpr:
			if v, ok := c.variable(n.Key).(*types.Var); ok && v.IsField() {
				give(n.Key, n.Value)
			}
		case *ast.FuncType:
			for _, param := range n.Params.List {
				for _, name := range param.Names {
					give(name, nil)
				}
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				give(n.X, nil)
			}
		}
	}
}

func (c *checker) learnDirectives(f *ast.File) {
	for _, group := range f.Comments {
		for _, comment := range group.List {
			if strings.HasPrefix(comment.Text, "//joinvet:ignore ") {
				l := c.lineOf(comment.Pos())
				c.ignored[l], c.ignored[line{l.file, l.number + 1}] = true, true
			}
		}
	}
}

// object returns what a name or a selection refers to, or nil.
func (c *checker) object(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return origin(c.ObjectOf(e))
	case *ast.SelectorExpr:
		return origin(c.ObjectOf(e.Sel))
	}
	return nil
}

func origin(obj types.Object) types.Object {
	switch obj := obj.(type) {
	case *types.Var:
		return obj.Origin()
	case *types.Func:
		return obj.Origin()
	}
	return obj
}

func (c *checker) variable(e ast.Expr) types.Object {
	if v, ok := c.object(e).(*types.Var); ok {
		return v
	}
	return nil
}

// value returns what a variable is, if it is given just one thing; or else nil.
func (c *checker) value(e ast.Expr) ast.Expr {
	if values := c.values[c.variable(e)]; len(values) == 1 {
		return values[0]
	}
	return nil
}

// deepest bounds a chain of variables, which may be a circle.
const deepest = 20

// resolve follows such variables as far as it can.
func (c *checker) resolve(e ast.Expr) ast.Expr {
	for i := 0; i < deepest && c.value(e) != nil; i++ {
		e = c.value(e)
	}
	return ast.Unparen(e)
}

// joinFunc returns the name of the function or method of package join that is called, or "".
func (c *checker) joinFunc(call *ast.CallExpr) string {
	fn := typeutil.StaticCallee(c.Info, call)
	if fn == nil || fn.Pkg() == nil || fn.Pkg().Path() != joinPath {
		return ""
	}
	if sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok && c.Selections[sel] != nil && c.Selections[sel].Kind() == types.MethodExpr {
		return ""
	}
	if len(call.Args) == 1 {
		if _, spread := c.TypeOf(call.Args[0]).(*types.Tuple); spread {
			return ""
		}
	}
	return fn.Name()
}

// joinCall is joinFunc for an expression that resolves to a call.
func (c *checker) joinCall(e ast.Expr) (*ast.CallExpr, string) {
	if call, ok := c.resolve(e).(*ast.CallExpr); ok {
		return call, c.joinFunc(call)
	}
	return nil, ""
}

func isOn(name string) bool { return name == "On" || len(name) == 3 && strings.HasPrefix(name, "On") }

// joinType returns the name of a type of package join, or "".
func joinType(t types.Type) string {
	if n, ok := types.Unalias(t).(*types.Named); ok && n.Obj().Pkg() != nil && n.Obj().Pkg().Path() == joinPath {
		return n.Obj().Name()
	}
	return ""
}

// receiver returns the x of a call x.Method(...), or nil.
func receiver(call *ast.CallExpr) ast.Expr {
	if sel, ok := ast.Unparen(call.Fun).(*ast.SelectorExpr); ok {
		return sel.X
	}
	return nil
}

// under returns the view that a call makes a view of, or nil.
func under(call *ast.CallExpr, name string) ast.Expr {
	switch name {
	case "By", "As":
		return call.Args[0]
	case "Where", "Named":
		return receiver(call)
	}
	return nil
}

func (c *checker) intValue(e ast.Expr) (int64, bool) {
	if v := c.Types[e].Value; v != nil {
		return constant.Int64Val(constant.ToInt(v))
	}
	return 0, false
}

// A function is one whose body is in the package.
type function struct {
	ast.Node
	params []types.Object // with the receiver first, if that is an argument
	body   *ast.BlockStmt
	shared types.Object // the receiver of a method value
}

// function returns what an expression of a function type stands for, or nil.
func (c *checker) function(e ast.Expr) *function {
	e = c.resolve(e)
	switch generic := e.(type) {
	case *ast.IndexExpr:
		e = generic.X
	case *ast.IndexListExpr:
		e = generic.X
	}
	if lit, ok := e.(*ast.FuncLit); ok {
		return &function{Node: lit, params: c.params(lit.Type.Params), body: lit.Body}
	}
	fn, _ := c.object(e).(*types.Func)
	decl := c.funcs[fn]
	if decl == nil {
		return nil
	}
	f := &function{Node: decl, params: c.params(decl.Type.Params), body: decl.Body}
	if sel, ok := e.(*ast.SelectorExpr); ok && decl.Recv != nil {
		recv := c.params(decl.Recv)
		if c.Types[sel.X].IsType() {
			f.params = append(recv, f.params...)
		} else {
			f.shared = recv[0]
		}
	}
	return f
}

// params has nil for those with no name.
func (c *checker) params(list *ast.FieldList) (params []types.Object) {
	for _, field := range list.List {
		if len(field.Names) == 0 {
			params = append(params, nil)
		}
		for _, name := range field.Names {
			params = append(params, c.Defs[name])
		}
	}
	return params
}

func within(pos token.Pos, n ast.Node) bool { return n.Pos() <= pos && pos < n.End() }

// builders returns the calls of package join that may have gone into some cases.
func (c *checker) builders(cases []ast.Expr) (calls []*ast.CallExpr) {
	seen := map[ast.Node]bool{}
	var visit func(ast.Node) bool
	follow := func(n ast.Node) {
		if n != nil && !seen[n] {
			seen[n] = true
			ast.Inspect(n, visit)
		}
	}
	visit = func(n ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok {
			return true
		}
		if !isPart(c.TypeOf(e)) {
			return false
		}
		for _, value := range c.values[c.variable(e)] {
			follow(value)
		}
		if call, ok := e.(*ast.CallExpr); ok && c.joinFunc(call) != "" {
			calls = append(calls, call)
			follow(receiver(call))
		} else if ok {
			if f := c.function(call.Fun); f != nil {
				for _, result := range results(f.body) {
					follow(result)
				}
			}
		}
		return true
	}
	for _, e := range cases {
		follow(e)
	}
	return calls
}

// isPart reports whether values of a type can be parts of cases.
func isPart(t types.Type) bool {
	if s, ok := t.(*types.Slice); ok {
		t = s.Elem()
	}
	return t != nil && joinType(t) != ""
}

// results returns all that a function's own return statements have.
func results(body *ast.BlockStmt) (all []ast.Expr) {
	ast.Inspect(body, func(n ast.Node) bool {
		if r, ok := n.(*ast.ReturnStmt); ok {
			all = append(all, r.Results...)
		}
		_, nested := n.(*ast.FuncLit)
		return !nested
	})
	return all
}
