// Package join waits for combinations of values from channels.
//
// A select statement waits for one value. [Select] waits for an order and its
// payment, three failures from one address, or two free forks:
//
//	orders := join.By(join.From(orderCh), Order.Ref)
//	payments := join.By(join.From(paymentCh), Payment.Ref)
//
//	err := join.Select(ctx,
//		join.On2(orders, payments).Do(ship),
//		orders.Expire(15*time.Minute, cancel),
//	)
//	unpaid := orders.Drain()
//
// A [Source] owns the values that it has received and that no handler has had
// yet, much as a bufio.Reader owns the bytes it has read. So call [From] once
// for each channel, outside any loop: a source that is dropped takes its values
// with it. In return nothing is lost when Select returns, and the next Select
// carries on from the same sources, with the same patterns or others.
//
// # Patterns
//
// A pattern ([On], [On2], ...) has slots, each to be filled from a view: a source
// seen through filters ([Source.Where], [As]) and keys ([By]). A match fills every
// slot with a different waiting value, such that keys of one type are equal and the
// guards hold. [Times] and [All] make several slots, [Keep] leaves a slot's values
// in place, and [Gather] takes all values of a key.
//
// # Rules
//
// A value that has no match waits. Rules, which are methods of [Source], answer
// these questions:
//
//   - How long may it wait? Expire, ExpireAt and Discard; see also [CatchUp].
//   - How many may wait? Evict, EvictPerKey, Merge, Limit and While.
//   - Which goes first? Priority.
//   - Where do the others go? SendTo, Group, Batch, Debounce and Otherwise; then Closed.
//   - By which clock? Stamp and Tolerate.
//
// The file docs/semantics.md of the repository says how they work together.
//
// # Fairness
//
// Suppose that one pattern takes a job and a worker, and a later one takes an
// audit and a worker. If the first pattern that could fire always did, a steady
// flow of jobs would starve the audit. Instead the match with the oldest values
// fires, so the audit gets the first worker that no older job claims. Age is the
// order of receipt, and ready inputs take turns. Exactly: of all matches, the one
// that fires has the smallest list of ages when sorted, then the pattern
// written first, then the smallest list of ages in slot order.
//
// # User functions
//
// Handlers, those of rules too, run one at a time on the goroutine that called
// Select, unless their case is [Case.Concurrent] or [Case.ConcurrentByKey]. Filters,
// keys, stamps, weights, merges and guards must depend on their arguments alone:
// they may run any number of times, and guards may run concurrently under a
// parallel matcher. A panic in any of them reaches the caller of Select and
// leaves the sources usable. Only a handler's panic has consumed values.
package join

//go:generate go run ./internal/gen arity.go
