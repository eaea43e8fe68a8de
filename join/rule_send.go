package join

import (
	"reflect"

	"github.com/joinery/joinery/internal/mux"
	"github.com/joinery/joinery/internal/rules"
	"github.com/joinery/joinery/internal/store"
)

// SendTo is the send case of a select statement. The oldest waiting value of the view
// is sent to ch, and leaves its source only when the send completes. Meanwhile the
// selector goes on receiving, and the value can still match, expire or be evicted.
//
// A value that can be sent without blocking is sent before the next is received, and
// ready sends take turns. A value that several SendTo rules could send goes to one.
// While a value waits to be sent, the input has not ended and the Closed rules of its source
// wait, so one of them may close ch; the selector never does. A completed send counts
// as a handler for Next and Poll. A send on a closed channel panics, and the value stays.
func (s Source[T]) SendTo(ch chan<- T) Case {
	r := &rules.SendTo{On: s.on(), NewOutlet: func() rules.Outlet {
		o := &sending[T]{view: s.view()}
		o.C = ch
		return o
	}}
	st := r.View.Store
	return newRule("SendTo", r, flawIf(ch == nil, "a nil channel"),
		flawIf(st != nil && st.Channel == reflect.ValueOf(ch).Pointer(), "the channel is the source's own"))
}

// sending implements rules.Outlet.
type sending[T any] struct {
	mux.Send[T]
	view *store.Typed[T]
}

func (o *sending[T]) Try(c store.Cell) bool {
	select {
	case o.C <- o.view.At(c):
		return true
	default:
		return false
	}
}

func (o *sending[T]) Block(set *mux.Set, c store.Cell, id int32) {
	o.Value = o.view.At(c)
	o.Visit(set)
	o.ID = id
}
