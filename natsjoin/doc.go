// Package natsjoin runs join patterns on NATS JetStream, so that a keyed join can
// span processes and its waiting values survive a crash.
//
// [Stream.Publish] routes each event by its key to one partition of a stream.
// [Stream.Run] makes a process one of the workers, who share the partitions. The
// owner of a partition feeds its events, in order, to an ordinary [join.Selector].
// So events can only match if their keys are equal.
//
// Events are never acknowledged, since acknowledging those of a match one by one
// would not be atomic. Instead the owner saves a checkpoint in a single write: the
// last event received, the events that still wait, and the clocks. Matching
// is deterministic, so the next owner finds the same matches from there on. A
// handler therefore runs at least once for each match, each time with the same
// [Partition.MatchID], and what it sends with [Partition.Publish] is stored once.
//
// Wall deadlines run on the times at which the server stored the events, so they too
// come out the same for every owner.
//
// That holds while matches depend on the events alone. It does not cover other
// channels, Discard, or values that were Put: use [Partition.Emit] for those. The file
// docs/distributed.md of the repository has the exact guarantees.
package natsjoin
