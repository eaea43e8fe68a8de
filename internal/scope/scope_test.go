package scope_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/scope"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestAScopeHasOneStateOfEachType(t *testing.T) {
	type count int
	type other int
	var s scope.Scope
	assert.Nil(t, scope.Find[count](nil))
	assert.Nil(t, scope.Find[count](&s))

	first := scope.Shared(&s, func(n *count) { *n++ })
	scope.Shared(&s, func(n *other) { *n = 7 })
	assert.Same(t, first, scope.Shared(&s, func(n *count) { *n++ }))
	assert.Same(t, first, scope.Find[count](&s))
	assert.EqualValues(t, 1, *first)
}
