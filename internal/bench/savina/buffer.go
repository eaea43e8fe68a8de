package savina

import (
	"slices"

	"github.com/joinery/joinery/join"
)

const bufferSize, bufferClients = 100, 50

type (
	producer struct {
		ref  Ref
		item int
	}
	consumer struct {
		ref  Ref
		item int
	}
)

func shift[T any](queue *[]T) T {
	first := (*queue)[0]
	*queue = slices.Delete(*queue, 0, 1)
	return first
}

func manager() Behaviour {
	var items []int
	var producers []*producer
	var consumers []*consumer
	serve := func() {
		for {
			switch {
			case len(consumers) > 0 && len(items) > 0:
				c := shift(&consumers)
				c.item = shift(&items)
				c.ref(signal{})
			case len(producers) > 0 && len(items) < bufferSize:
				p := shift(&producers)
				items = append(items, p.item)
				p.ref(signal{})
			default:
				return
			}
		}
	}
	return two(
		func(p *producer) { producers = append(producers, p); serve() },
		func(c *consumer) { consumers = append(consumers, c); serve() })
}

func joinManager() Behaviour {
	return Behaviour{Cases: func(inbox join.Source[any]) []join.Case {
		free, items := join.Values(make([]signal, bufferSize)...), join.Values[int]()
		return []join.Case{
			join.On2(join.As[*producer](inbox), free).Do(func(p *producer, _ signal) error {
				items.Put(p.item)
				p.ref(signal{})
				return nil
			}),
			join.On2(join.As[*consumer](inbox), items).Do(func(c *consumer, item int) error {
				free.Put(signal{})
				c.item = item
				c.ref(signal{})
				return nil
			}),
		}
	}}
}

// boundedBuffer passes n items from producers to consumers.
func boundedBuffer(newManager func() Behaviour) func(Runtime, int) error {
	return func(rt Runtime, n int) error {
		buffer, sums, want := rt.Spawn(newManager()), make(chan int, bufferClients), 0
		for i := range bufferClients {
			share := (n + i) / bufferClients
			want += share * (share + 1) / 2
			p, c, taken, sum := new(producer), new(consumer), 0, 0
			p.ref = rt.Spawn(one(func(signal) {
				if p.item < share {
					p.item++
					buffer(p)
				}
			}))
			c.ref = rt.Spawn(one(func(signal) {
				sum += c.item
				if taken == share {
					sums <- sum
					return
				}
				taken++
				buffer(c)
			}))
			p.ref(signal{})
			c.ref(signal{})
		}
		got := 0
		for range bufferClients {
			got += <-sums
		}
		return expect("the sum of the items", got, want)
	}
}
