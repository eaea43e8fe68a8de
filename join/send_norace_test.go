//go:build !race

package join_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/joinery/joinery/join"
)

// To close a channel under a blocked send is a race, and the detector says so.
func TestACloseUnderABlockedSendLeavesTheValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		in, out := join.Values(1), make(chan int)
		time.AfterFunc(time.Second, func() { close(out) })
		assert.PanicsWithError(t, "send on closed channel", func() { _ = join.Select(t.Context(), in.SendTo(out)) })
		assert.Equal(t, []int{1}, peek(in))
	})
}
