package unused

import (
	"time"

	"github.com/joinery/joinery/join"
)

func f(s join.Source[int], fn func(int) error) []join.Case {
	s.Expire(time.Second, fn) // want "this Case is not used.*pass it to join.Select"
	p := join.On(s)
	p.When(func(int) bool { return true }) // want "this pattern is not used"
	c := p.Do(fn)
	c.Named("work") // want "this Case is not used"
	_ = s.Evict(1, fn)
	s.Drain()
	return []join.Case{c}
}
