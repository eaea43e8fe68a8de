package joinotel

import (
	"fmt"
	"iter"
	"strings"
)

// A selector may have thousands of sources, and a pattern as many slots. So many get a
// series of their own, and the rest share one.
const (
	maxSources  = 100
	maxPatterns = 100
	maxSlots    = 10 // of each pattern
)

// rest is OpenTelemetry's usual value for what an attribute does not list.
const rest = "_OTHER"

// series gives each of the first few items a label of its own, and then the rest one together.
// The second source named "int" becomes "int#2". Labels depend only on the names and their order,
// which are fixed in a selector, so a counter never moves from one series to another.
func series[T any](items []T, most int, name func(T) string) iter.Seq2[string, []T] {
	return func(yield func(string, []T) bool) {
		taken := map[string]bool{rest: true}
		for i, item := range items {
			if i == most {
				yield(rest, items[i:])
				return
			}
			// Exporters refuse a label that is not UTF-8, and may drop the whole collection with it.
			valid := strings.ToValidUTF8(name(item), "\uFFFD")
			label := valid
			for n := 2; taken[label]; n++ {
				label = fmt.Sprintf("%s#%d", valid, n)
			}
			taken[label] = true
			if !yield(label, items[i:i+1]) {
				return
			}
		}
	}
}

func sum[T any](items []T, count func(T) int64) (total int64) {
	for _, item := range items {
		total += count(item)
	}
	return total
}
