// Package benchmarks has the peers that the library is compared with: Proto.Actor for
// actorkit, and rill for Batch. It is a module of its own so that the library does not
// depend on them. The command in ./report writes docs/benchmarks.md.
package benchmarks
