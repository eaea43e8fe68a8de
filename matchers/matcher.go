// Package matchers decides which waiting values match. A matcher is a state
// machine over handles: it has no channels or clocks and never sees a payload.
//
// Programs choose one by passing a [Factory] to join.Using. All six here give
// the same matches; [Indexed] is nearly always the fastest, and the default for
// patterns that need a search. To write another, implement [Matcher] and check it
// with package matchertest.
//
// # The rule
//
// A match fills every slot of a pattern with different values that the slots'
// views accept, such that keys of one type are equal and the guard holds. The
// fairest of all matches has
//
//  1. the smallest list of handles, sorted and compared element by element;
//  2. then the lowest pattern number;
//  3. then the smallest list of handles in slot order.
//
// The caller takes each match away as soon as it is found. So the values that
// wait make no match among themselves, and every match includes the newest.
package matchers

import "slices"

// A Handle stands for one value. Handles are positive, and an older value has
// a smaller one.
type Handle int64

// A Factory makes an empty matcher. A selector may call it more than once: it
// starts afresh after a panic, and to give back memory after a burst.
type Factory func(Spec) Matcher

// A Matcher keeps the handles of the waiting values. Its methods are called
// from one goroutine at a time, and must leave no goroutine running. A panic
// in a guard must reach the caller, who will not use the matcher again.
type Matcher interface {
	// Offer looks for the fairest match that includes v, which is newer than
	// every value kept. If there is none, it keeps v and returns a nil match.
	// Otherwise it keeps what it had before, without v, and returns the
	// pattern's number and the handles in slot order, which need to stay valid
	// only until the next Offer. The same value may then be offered again.
	Offer(v Value) (pattern int, match []Handle)

	// Remove forgets a value that Offer kept.
	Remove(v Value)
}

// A Value is a handle with what is known of its payload.
type Value struct {
	Handle Handle
	Type   int   // only views of this Type can accept it
	Views  []int // the views that do; the slice never changes
}

// A Spec is the problem that a matcher solves. It must not be modified. Its
// functions may be called during Offer and Remove, from any number of
// goroutines, for the value passed and for the values kept.
type Spec struct {
	Views    []View
	Patterns []Pattern

	// Stopped reports that the caller no longer wants the result of this Offer.
	// A search that can be long should ask now and then, and on true go on as
	// if there were nothing more to find. The caller then ignores a match, or
	// removes the value that was kept.
	Stopped func() bool
}

// A View says which values can fill a slot.
type View struct {
	// Type stands for a source, or for one dynamic type within a source.
	Type int
	// Accepts applies the view's filters to a value of its Type. It is nil if
	// there are none.
	Accepts func(Handle) bool
	// Keys have different types.
	Keys []Key
}

// A Key is one key of a view.
type Key struct {
	// Type stands for the key's Go type. Types are numbered from 0.
	Type int
	// Of numbers the key of a value that the view accepts. Within a Type, equal
	// keys have equal numbers. Numbers are small enough to index a slice, and
	// are reused once no value has the key.
	Of func(Handle) uint32
}

// A Pattern is a combination of values to wait for.
type Pattern struct {
	Slots []Slot
	// Guard, unless nil, takes a candidate match in slot order. It may be asked
	// only about values that the slots' views accept and whose keys agree.
	Guard func(match []Handle) bool
}

// A Slot takes Count values of Spec.Views[View], listed oldest first.
type Slot struct {
	View  int
	Count int
}

// fairest remembers the best match seen so far.
type fairest struct {
	pattern       int
	match, sorted []Handle // empty before the first
	scratch       []Handle
}

func (f *fairest) reset() { f.match, f.sorted = f.match[:0], f.sorted[:0] }

// yieldsTo reports whether the given match, also passed sorted, is fairer.
func (f *fairest) yieldsTo(pattern int, match, sorted []Handle) bool {
	if len(f.match) == 0 {
		return true
	}
	if c := slices.Compare(sorted, f.sorted); c != 0 {
		return c < 0
	}
	if pattern != f.pattern {
		return pattern < f.pattern
	}
	return slices.Compare(match, f.match) < 0
}

func (f *fairest) set(pattern int, match, sorted []Handle) {
	f.pattern = pattern
	f.match = append(f.match[:0], match...)
	f.sorted = append(f.sorted[:0], sorted...)
}

// sort returns a sorted copy of match, valid until the next call.
func (f *fairest) sort(match []Handle) []Handle {
	f.scratch = append(f.scratch[:0], match...)
	slices.Sort(f.scratch)
	return f.scratch
}

func (f *fairest) consider(pattern int, match []Handle) {
	if sorted := f.sort(match); f.yieldsTo(pattern, match, sorted) {
		f.set(pattern, match, sorted)
	}
}
