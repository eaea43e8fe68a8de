package guards

import "github.com/joinery/joinery/join"

type order struct{ id, cents int }

func (o order) big() bool { return o.cents > 100 }

func same(a, b order) bool {
	if a.id != b.id || !b.big() { // want "equality between a and b.*join.By" "test of b alone.*Where"
		return false
	}
	return a.cents < b.cents
}

func f(s join.Source[order], limit int) {
	p := join.On2(s, s)
	_ = p.When(func(a, b order) bool { return a.id == b.id })                          // want "equality"
	_ = p.When(func(a, b order) bool { return a.cents < b.cents && (b.id+1 == a.id) }) // want "equality between b and a"
	_ = p.When(func(a, b order) bool { return a.cents > limit && a.cents < b.cents })  // want "test of a alone"
	_ = p.When(func(a, _ order) bool { return a.big() })                               // want "test of a alone"
	_ = p.When(same)

	_ = p.When(func(a, b order) bool { return a.id != b.id })
	_ = p.When(func(a, b order) bool { return a.id == b.id || a.big() })
	_ = p.When(func(a, b order) bool { return a.cents+b.cents == limit })
	_ = p.When(func(a, b order) bool { return !(a.big() && b.big()) })
	_ = p.When(func(a, b order) bool {
		if a.big() {
			return true
		}
		return a.id == b.id
	})
	_ = join.On(s).When(order.big)
	_ = join.On2(join.Times(2, s), s).When(func(as []order, _ order) bool { return as[0].cents < as[1].cents })
}
