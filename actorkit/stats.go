package actorkit

// Stats is what can be seen of an actor from outside.
type Stats struct {
	// Queued is the depth of the mailbox: the messages that are accepted, and that no selector has
	// received yet. Those that wait for a partner are in the [join.Stats] of that selector.
	Queued int64
	// Restarts is how often [Restart] has run the body again.
	Restarts int64
}

// Stats returns the actor's figures of the moment. An actor that nobody has asked does not keep Queued
// up to date, so the first call may count messages that a busy one has just received.
func (a *Actor[M, R]) Stats() Stats {
	return Stats{Queued: int64(a.box.buffer().Queued()), Restarts: a.restarted.Load()}
}
