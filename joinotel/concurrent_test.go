package joinotel_test

import (
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"

	"github.com/joinery/joinery/join"
)

func TestRunningHeldAndMerged(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, leave := newTarget(t), make(chan struct{})
		names := join.By(join.Values("a", "b", "a", "a", "a", "a"), func(name string) string { return name })
		s, _ := g.register("s",
			join.On(names).Do(func(string) error {
				<-leave
				return nil
			}).ConcurrentByKey(4).Named("work"),
			names.Merge(func(first, _ string) string { return first }),
		)
		done := make(chan error)
		go func() { done <- s.Run(t.Context()) }()
		synctest.Wait()
		got := g.scrape()
		assert.Equal(t, values{"s/work": 2}, got.values("pattern_running"))
		assert.Equal(t, values{"s/string": 1}, got.values("source_held"))
		assert.Equal(t, values{"s/string": 3}, got.values("source_merged_total"))

		close(leave)
		assert.NoError(t, <-done)
		got = g.scrape()
		assert.Equal(t, values{"s/work": 0}, got.values("pattern_running"))
		assert.Equal(t, values{"s/string": 0}, got.values("source_held"))
	})
}
