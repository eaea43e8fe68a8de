package workload

import "github.com/joinery/joinery/join"

// tagged makes a type of its own for each pair of type arguments.
type tagged[A, B any] struct{ n int }

func (t tagged[A, B]) number() int { return t.n }

// Tagged is any of the 50 types of ManyPatterns.
type Tagged interface{ number() int }

type kind struct {
	sample Tagged
	view   func(join.Source[Tagged]) join.Source[Tagged]
}

func kindOf[A, B any]() kind {
	return kind{tagged[A, B]{}, func(s join.Source[Tagged]) join.Source[Tagged] {
		return join.As[Tagged](join.As[tagged[A, B]](s))
	}}
}

func fiveKinds[A any]() []kind {
	return []kind{kindOf[A, int](), kindOf[A, int8](), kindOf[A, int16](), kindOf[A, int32](), kindOf[A, int64]()}
}

// ManyPatterns returns n two-slot patterns over up to 50 types of box, and
// traffic in which each two values match. The first five patterns have ten types
// of their own, and only those are in the traffic. With shared set, the patterns
// go round all the types and so does the traffic, so that each value has more
// patterns that can use it too.
func ManyPatterns(box join.Source[Tagged], n int, shared bool, hit func(a, b Tagged) error) (cases []join.Case, traffic []Tagged) {
	var views []join.Source[Tagged]
	var samples []Tagged
	for _, kinds := range [][]kind{
		fiveKinds[int](), fiveKinds[int8](), fiveKinds[int16](), fiveKinds[int32](), fiveKinds[int64](),
		fiveKinds[uint](), fiveKinds[uint8](), fiveKinds[uint16](), fiveKinds[uint32](), fiveKinds[uint64](),
	} {
		for _, k := range kinds {
			views, samples = append(views, k.view(box)), append(samples, k.sample)
		}
	}
	for i := range n {
		first, types := 0, 50
		if !shared && i >= 5 {
			first, types = 10, 40
		}
		a, b := first+2*i%types, first+(2*i+1+2*i/types*2)%types
		cases = append(cases, join.On2(views[a], views[b]).Do(hit))
	}
	if shared {
		return cases, samples
	}
	return cases, samples[:10]
}
