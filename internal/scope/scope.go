// Package scope lets rules keep and share state that the engine knows nothing of.
package scope

// A Scope keeps the states of one selector, one input or one class. A state is found by its
// type, which the engine cannot name. The zero value is empty.
type Scope struct{ states []any }

// Find returns the T of a scope, or nil if it has none or is nil.
func Find[T any](s *Scope) *T {
	for i := 0; s != nil && i < len(s.states); i++ {
		if state, found := s.states[i].(*T); found {
			return state
		}
	}
	return nil
}

// Shared returns the T of a scope. The first call makes a zero T and passes it to init.
func Shared[T any](s *Scope, init func(*T)) *T {
	state := Find[T](s)
	if state == nil {
		state = new(T)
		s.states = append(s.states, state)
		init(state)
	}
	return state
}
