package joinotel

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/joinery/joinery/join"
)

// RegisterSelector reports the [join.Stats] of a selector from [join.New], whether it runs or
// not, until the result is unregistered. That frees the name and the selector, and doing it
// again does nothing. A nil provider means the global one.
//
// It is an error if the name is empty, is not UTF-8, or is that of another selector on this
// provider. The counts are the selector's own, so a new one under an old name starts from 0.
//
// Sources, patterns and slots have the names that Stats gives them. One that repeats gets a
// number, as in "int#2". Those after the first 100 sources, 100 patterns, or 10 slots of a
// pattern are added up under "_OTHER".
func RegisterSelector(provider metric.MeterProvider, name string, s *join.Selector) (metric.Registration, error) {
	if s == nil {
		return nil, errors.New("joinotel: the selector is nil")
	}
	return register(provider, "selector", name, func(in *instruments) metric.Callback {
		selector := attribute.String("joinery.selector.name", name)
		observeSources := declareSources(in, selector)
		observePatterns := declarePatterns(in, selector)
		// Stats gives the source of these by a name that several may have, so they count for the selector.
		unclaimed := in.level("joinery.selector.unclaimed", "{value}", "Waiting values of a dynamic type that no case takes.")
		clock := in.seconds("joinery.selector.clock", "The event clock, as Unix time.")
		whole := metric.WithAttributes(selector)
		return func(_ context.Context, o metric.Observer) error {
			stats := s.Stats()
			observeSources(o, stats.Sources)
			observePatterns(o, stats.Patterns)
			o.ObserveInt64(unclaimed, sum(stats.Unclaimed, func(t join.TypeStats) int64 { return t.Waiting }), whole)
			if !stats.Clock.IsZero() {
				o.ObserveFloat64(clock, float64(stats.Clock.UnixMicro())/1e6, whole)
			}
			return nil
		}
	})
}
