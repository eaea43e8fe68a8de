package joinotel

import (
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/joinery/joinery/join"
)

// declareSources makes the instruments for the sources of a selector, and returns what observes them.
func declareSources(in *instruments, selector attribute.KeyValue) func(metric.Observer, []join.SourceStats) {
	type source = join.SourceStats
	counts := []struct {
		instrument metric.Int64Observable
		read       func(source) int64
	}{
		{
			in.level("joinery.source.queued", "{value}", "Values that were put and are yet to be received."),
			func(s source) int64 { return s.Queued },
		}, {
			in.level("joinery.source.waiting", "{value}", "Values that were received and have not left."),
			func(s source) int64 { return s.Waiting },
		}, {
			in.level("joinery.source.held", "{value}", "Waiting values that are held until a concurrent handler returns."),
			func(s source) int64 { return s.Held },
		}, {
			in.counter("joinery.source.received", "{value}", "Values that the selector has received."),
			func(s source) int64 { return s.Received },
		}, {
			in.counter("joinery.source.expired", "{value}", "Values that left by Expire or ExpireAt."),
			func(s source) int64 { return s.Expired },
		}, {
			in.counter("joinery.source.evicted", "{value}", "Values that left by Evict or EvictPerKey."),
			func(s source) int64 { return s.Evicted },
		}, {
			in.counter("joinery.source.discarded", "{value}", "Values that left by Discard."),
			func(s source) int64 { return s.Discarded },
		}, {
			in.counter("joinery.source.otherwise", "{value}", "Values that left by Otherwise."),
			func(s source) int64 { return s.Otherwise },
		}, {
			in.counter("joinery.source.drained", "{value}", "Values that left by Drain."),
			func(s source) int64 { return s.Drained },
		}, {
			in.counter("joinery.source.sent", "{value}", "Values that left by SendTo."),
			func(s source) int64 { return s.Sent },
		}, {
			in.counter("joinery.source.batched", "{value}", "Values that left by Group, Batch or Debounce."),
			func(s source) int64 { return s.Batched },
		}, {
			in.counter("joinery.source.merged", "{value}", "Arrivals that were merged into a waiting value."),
			func(s source) int64 { return s.Merged },
		},
	}
	oldest := in.seconds("joinery.source.oldest.age", "The age of the oldest value that an Expire rule covers, or 0.")

	return func(o metric.Observer, all []source) {
		for label, sources := range series(all, maxSources, func(s source) string { return s.Name }) {
			attributes := metric.WithAttributes(selector, attribute.String("joinery.source.name", label))
			for _, c := range counts {
				o.ObserveInt64(c.instrument, sum(sources, c.read), attributes)
			}
			var age time.Duration
			for _, s := range sources {
				age = max(age, s.Oldest)
			}
			o.ObserveFloat64(oldest, age.Seconds(), attributes)
		}
	}
}
