package join

// The Direct handlers of a pattern whose one term is a Source.

import "github.com/joinery/joinery/internal/engine"

// Direct implements engine.Directable. It returns nil if the term is any other.
func (h *handler1[A]) Direct() engine.Handler {
	switch {
	case h.a.own != nil:
		return (*directOwn[A])(h)
	case h.a.view != nil:
		return (*directCast[A])(h)
	}
	return nil
}

// directOwn is for values that are stored as they are.
type directOwn[A any] handler1[A]

func (h *directOwn[A]) Run(*engine.Engine) error {
	b := h.a.own
	b.Queue.Vacate()
	return h.fn(b.TakeStaged())
}

// directCast is for a view made by As.
type directCast[A any] handler1[A]

func (h *directCast[A]) Run(*engine.Engine) error {
	st := h.a.view.Store
	a := h.a.view.At(st.Next)
	st.Unstage()
	return h.fn(a)
}
