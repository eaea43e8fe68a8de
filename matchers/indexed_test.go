package matchers

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIndexedKeepsNoEmptyBucket(t *testing.T) {
	const n = 100_000
	key := []Key{{Of: func(h Handle) uint32 { return uint32(min(h, 2*n+1-h)) }}}
	m := Indexed(Spec{
		Views:    []View{{Type: 0, Keys: key}, {Type: 1, Keys: key}},
		Patterns: []Pattern{{Slots: []Slot{{0, 1}, {1, 1}}}},
	}).(*indexed)
	for h := Handle(1); h <= n; h++ {
		offer(m, h, 0)
	}
	assert.Equal(t, n, m.buckets[0].Len())
	for h := Handle(n + 1); h <= 2*n; h++ {
		match := offer(m, h, 1)
		require.Equal(t, 2*n+1-h, match[0])
		m.Remove(Value{match[0], 0, []int{0}})
	}
	assert.Zero(t, m.buckets[0].Len())
	assert.False(t, m.views[0].listed, "a join on one key needs no list of all values")
}
