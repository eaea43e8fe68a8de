package joinotel

import (
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/joinery/joinery/join"
)

// declarePatterns makes the instruments for the patterns of a selector, and returns what observes them.
func declarePatterns(in *instruments, selector attribute.KeyValue) func(metric.Observer, []join.PatternStats) {
	fired := in.counter("joinery.pattern.fired", "{match}", "Matches that have fired.")
	running := in.level("joinery.pattern.running", "{handler}", "Handlers that run on other goroutines.")
	waiting := in.level("joinery.slot.waiting", "{value}", "Waiting values that the slot's filters accept.")

	return func(o metric.Observer, all []join.PatternStats) {
		for label, patterns := range series(all, maxPatterns, func(p join.PatternStats) string { return p.Name }) {
			var total join.PatternStats
			for _, p := range patterns {
				total.Fired += p.Fired
				total.Running += p.Running
				total.Slots = append(total.Slots, p.Slots...)
			}
			pattern := attribute.String("joinery.pattern.name", label)
			attributes := metric.WithAttributes(selector, pattern)
			o.ObserveInt64(fired, total.Fired, attributes)
			o.ObserveInt64(running, total.Running, attributes)
			for label, slots := range series(total.Slots, maxSlots, func(s join.SlotStats) string { return s.Name }) {
				n := sum(slots, func(s join.SlotStats) int64 { return s.Waiting })
				o.ObserveInt64(waiting, n, metric.WithAttributes(selector, pattern, attribute.String("joinery.slot.name", label)))
			}
		}
	}
}
