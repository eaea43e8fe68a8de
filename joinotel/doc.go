// Package joinotel reports selectors and actors as OpenTelemetry metrics.
//
// All instruments are observable: they read [join.Selector.Stats] or [actorkit.Actor.Stats]
// when the metrics are collected, and cost nothing for each value. The attributes are the
// names of selectors, sources, patterns, slots and actors, and never keys or values.
//
// The file docs/metrics.md of the repository lists the metrics, and the alerts to set on them.
package joinotel
