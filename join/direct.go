package join

import "github.com/joinery/joinery/internal/engine"

// direct is the Direct handler of a pattern whose one term is a Source.
type direct[A any] handler1[A]

func (h *direct[A]) Run(*engine.Engine) error {
	if b := h.a.own; b != nil {
		a := b.TakeStaged()
		b.Queue.Vacate()
		return h.fn(a)
	}
	st := h.a.view.Store
	a := h.a.view.At(st.Next)
	st.Unstage()
	return h.fn(a)
}
