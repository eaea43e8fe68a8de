// Package benchmarks runs the Savina programs on Proto.Actor, for comparison with
// actorkit. It is a module of its own so that the library does not depend on that.
// The command in ./report writes docs/benchmarks.md.
package benchmarks
