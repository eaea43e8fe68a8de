// Package workload has the traffic, patterns and hand-written baselines that
// the tests and benchmarks share.
package workload

import "github.com/joinery/joinery/matchers"

// A Matcher is a factory with its name.
type Matcher struct {
	Name    string
	Factory matchers.Factory
}

// Matchers lists all six.
var Matchers = []Matcher{
	{"Indexed", matchers.Indexed},
	{"BruteForce", matchers.BruteForce},
	{"StatefulTree", matchers.StatefulTree},
	{"WhileLazy", matchers.WhileLazy},
	{"LazyParallel", matchers.LazyParallel},
	{"FilteringParallel", matchers.FilteringParallel},
}
