package matchertest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/matchers"
	"github.com/joinery/joinery/matchers/matchertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// firstPattern fires the first pattern that can, however new its values.
func firstPattern(spec matchers.Spec) matchers.Matcher {
	var u unfair
	for i := range spec.Patterns {
		one := spec
		one.Patterns = spec.Patterns[i : i+1]
		u = append(u, matchers.BruteForce(one))
	}
	return u
}

type unfair []matchers.Matcher

func (u unfair) Offer(v matchers.Value) (int, []matchers.Handle) {
	for i, m := range u {
		if _, match := m.Offer(v); match != nil {
			u[:i].Remove(v)
			return i, match
		}
	}
	return 0, nil
}

func (u unfair) Remove(v matchers.Value) {
	for _, m := range u {
		m.Remove(v)
	}
}

type forgetful struct{ matchers.Matcher }

func (forgetful) Remove(matchers.Value) {}

type calm struct{ matchers.Matcher }

func (c calm) Offer(v matchers.Value) (int, []matchers.Handle) {
	defer func() { _ = recover() }()
	return c.Matcher.Offer(v)
}

func TestFaultyMatchersFail(t *testing.T) {
	for name, tt := range map[string]struct {
		factory matchers.Factory
		want    string
	}{
		"nil":    {nil, "nil Factory"},
		"unfair": {firstPattern, `got "0: 2 3", want "1: 1 2 3"`},
		"never removes": {
			func(s matchers.Spec) matchers.Matcher { return forgetful{matchers.Indexed(s)} }, "scenarios/fairness.txt",
		},
		"swallows panics": {
			func(s matchers.Spec) matchers.Matcher { return calm{matchers.Indexed(s)} }, "a guard panicked",
		},
		"deaf": {
			func(s matchers.Spec) matchers.Matcher {
				s.Stopped = func() bool { return false }
				return matchers.Indexed(s)
			}, "after Stopped reported true",
		},
	} {
		t.Run(name, func(t *testing.T) {
			assert.ErrorContains(t, matchertest.Check(tt.factory), tt.want)
		})
	}
}
