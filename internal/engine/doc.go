// Package engine decides what a selector does next. It is a state machine: told of an
// arrival, or asked to step, it answers with the handler to run.
//
// It never blocks, and starts no goroutine or timer. The loop in package join polls the
// inputs in turn, waits, and tells the time. The engine receives by itself only through
// [Input.ReceiveNow] and in a burst, and then without blocking.
//
// It knows no rule. A rule attaches itself through hooks, to which rule.go is the guide, and
// has its work done at one of the places that package task lists.
//
// # The life of a value
//
// A value that has just been received is staged: it is in its store's next free cell, and
// most that match at once never get further. It is classified and then offered, which is
// the one way to the screens and the patterns; shortcut.go has the two sorts that need not be.
// If it stays, it is committed to its store and reaches up to three phases, each of which puts it
// in more of the index:
//
//   - [hook.Admitted]: it waits, and has a class. One that is taken over may then be [hook.Resumed].
//   - [hook.Settled]: it has been offered, and has stayed.
//   - [hook.Eligible]: it is settled and no rule holds it, so it can fill a slot. Or else it may be
//     [hook.Withheld], and so kept from all that would use it or pass it on.
//
// A value that a rule, a matcher or a Watcher must see is committed and admitted before it is
// offered. Whatever takes a value that was offered, it leaves through Engine.remove.
//
// # Invariants
//
//   - Nothing is received while a value of the backlog is yet to be offered. So the arrivals
//     of a class settle in order of age, and none is read ahead.
//   - A value leaves its store after its handler's arguments are read and before the
//     handler runs, so the handler may use the sources, or panic.
//   - After any other panic the stores are whole, and the index is thrown away.
package engine
