package workload

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/matchers"
)

type (
	put struct {
		n    int
		done chan struct{}
	}
	get  struct{ reply chan int }
	item int
	free int // the places left, at least one
	full struct{}
)

// BoundedBuffer is section 5.3 of the paper: a buffer of 1,000 between as many
// producers as consumers, who each wait for an answer before they go on. Each
// item makes two matches.
func BoundedBuffer(producers, itemsEach int) Run {
	return func(m matchers.Factory) (matches int, err error) {
		box := join.Mailbox[any]()
		box.Put(free(1000))
		var sum atomic.Int64
		var clients sync.WaitGroup
		for range producers {
			clients.Go(func() {
				done := make(chan struct{}, 1)
				for n := range itemsEach {
					box.Put(put{n, done})
					<-done
				}
			})
			clients.Go(func() {
				reply, total := make(chan int, 1), 0
				for range itemsEach {
					box.Put(get{reply})
					total += <-reply
				}
				sum.Add(int64(total))
			})
		}
		go func() { clients.Wait(); box.Close() }()

		deliver := func(g get, v item, left free) error { //nolint:unparam // It is a handler.
			matches++
			box.Put(left + 1)
			g.reply <- int(v)
			return nil
		}
		gets, items, frees := join.As[get](box), join.As[item](box), join.As[free](box)
		err = join.Select(context.Background(), join.Using(m),
			join.On2(join.As[put](box), frees).Do(func(p put, left free) error {
				matches++
				if left == 1 {
					box.Put(full{})
				} else {
					box.Put(left - 1)
				}
				box.Put(item(p.n))
				p.done <- struct{}{}
				return nil
			}),
			join.On3(gets, items, frees).Do(deliver),
			join.On3(gets, items, join.As[full](box)).Do(func(g get, v item, _ full) error { return deliver(g, v, 0) }),
		)
		if want := int64(producers * itemsEach * (itemsEach - 1) / 2); err == nil && sum.Load() != want {
			err = fmt.Errorf("the consumers got a sum of %d, want %d", sum.Load(), want)
		}
		return matches, err
	}
}
