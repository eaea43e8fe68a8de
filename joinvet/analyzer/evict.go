package analyzer

import (
	"go/ast"
	"go/types"
	"slices"
)

// A slot takes so many values of a view.
type slot struct {
	view  ast.Expr
	count int64
}

// slots returns those of a call of On and its kin. A count that is not constant is 1.
func (c *checker) slots(on *ast.CallExpr) (slots []slot) {
	var add func(term ast.Expr, depth int)
	add = func(term ast.Expr, depth int) {
		switch call, name := c.joinCall(term); {
		case name == "Gather" || depth > deepest:
		case name == "Keep" || name == "All":
			for _, inner := range call.Args {
				add(inner, depth+1)
			}
		case name == "Times":
			n, _ := c.intValue(call.Args[0])
			slots = append(slots, slot{call.Args[1], max(n, 1)})
		default:
			slots = append(slots, slot{term, 1})
		}
	}
	for _, term := range on.Args {
		add(term, 0)
	}
	return slots
}

// A view is known by the variable that holds it, and how that was reached.
type view struct {
	place place
	path  string
}

// views returns the variables that a view was made from by the given functions, itself first.
func (c *checker) views(e ast.Expr, through ...string) (all []view) {
	for i := 0; e != nil && i < deepest; i++ {
		if v := c.variable(e); v != nil {
			all, e = append(all, view{v, types.ExprString(e)}), c.value(e)
		} else if call, name := c.joinCall(e); slices.Contains(through, name) {
			e = under(call, name)
		} else {
			break
		}
	}
	return all
}

func (c *checker) checkEvictions(calls []*ast.CallExpr) {
	for _, evict := range calls {
		name := c.joinFunc(evict)
		if name != "Evict" && name != "EvictPerKey" {
			continue
		}
		n, constant := c.intValue(evict.Args[0])
		// These views have the same values. Only those with the key count for each key.
		same := c.views(receiver(evict), "Named")
		if name == "Evict" {
			same = c.views(receiver(evict), "Named", "By")
		}
		for _, on := range calls {
			if need := c.mustWait(on, same); constant && need > 0 && n < need {
				c.reportf(evict, "%s leaves at most %d waiting, but the pattern on line %d needs %d of these values to wait: raise the count",
					name, n, c.lineOf(on.Pos()).number, need)
			}
		}
	}
}

// mustWait returns how many values of a view must wait for a pattern to fire, whichever arrives last.
func (c *checker) mustWait(on *ast.CallExpr, of []view) (need int64) {
	if !isOn(c.joinFunc(on)) {
		return 0
	}
	last := int64(1) // the arrival that completes a match has not waited
	for _, s := range c.slots(on) {
		if slices.ContainsFunc(c.views(s.view, "Named", "By", "Where", "As"), func(v view) bool { return slices.Contains(of, v) }) {
			need += s.count
		} else {
			last = 0
		}
	}
	return need - last
}
