package joinotel

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/joinery/joinery/actorkit"
)

// RegisterActor reports the depth of an actor's mailbox and its restarts, until the result is
// unregistered, even if the actor has stopped. The provider, the name and the result are as
// for [RegisterSelector]. To show its depth, the mailbox then takes one atomic write for each message.
//
// Messages that wait for a partner have left the mailbox. To see those, register the selector
// of the actor's body too, which may have the same name.
func RegisterActor[M, R any](provider metric.MeterProvider, name string, a *actorkit.Actor[M, R]) (metric.Registration, error) {
	if a == nil {
		return nil, errors.New("joinotel: the actor is nil")
	}
	return register(provider, "actor", name, func(in *instruments) metric.Callback {
		queued := in.level("joinery.actor.queued", "{message}", "Messages in the mailbox that are yet to be received.")
		restarts := in.counter("joinery.actor.restarts", "{restart}", "Times that the body has been run again after a failure.")
		actor := metric.WithAttributes(attribute.String("joinery.actor.name", name))
		a.Stats() // an actor keeps its depth up to date only once it has been asked
		return func(_ context.Context, o metric.Observer) error {
			stats := a.Stats()
			o.ObserveInt64(queued, stats.Queued, actor)
			o.ObserveInt64(restarts, stats.Restarts, actor)
			return nil
		}
	})
}
