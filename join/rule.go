package join

import (
	"cmp"
	"fmt"

	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

type rule struct {
	engine.Rule
	what string
	flaw string
}

// newRule returns the case of a rule, with the first of its flaws that is not "".
func newRule(what string, r engine.Rule, flaws ...string) Case {
	return Case{rule: &rule{r, what, cmp.Or(r.Subject().Said().Flaw, cmp.Or(flaws...))}}
}

func (s Source[T]) on() rules.On { return rules.On{View: s.untyped()} }

func flawIf(cond bool, format string, args ...any) string {
	if !cond {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

func nilFunc(missing bool) string { return flawIf(missing, "a nil function") }

func badCount(n int) string { return flawIf(n < 1, "the count must be at least 1, not %d", n) }

func manyKeys(v *store.View) string {
	return flawIf(len(v.Keys) > 1, "the view has %d keys; give it one, which may be a struct", len(v.Keys))
}

// single is the handler of a rule that takes one value.
type single[T any] struct {
	view *store.Typed[T]
	fn   func(T) error
}

func (h *single[T]) Run(e *engine.Engine) error {
	v := h.view.At(store.Cell(e.Match()[0]))
	e.Consume()
	return h.fn(v)
}

func (s Source[T]) hand(fn func(T) error) engine.Handler { return &single[T]{s.view(), fn} }

// ofCell turns a function of values into one of cells.
func ofCell[T, R any](s Source[T], f func(T) R) func(store.Cell) R {
	v := s.view()
	return func(c store.Cell) R { return f(v.At(c)) }
}
