package join_test

import (
	"runtime"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

func TestHandledValuesCanBeCollected(t *testing.T) {
	type big [64]byte
	single, paired := join.Values(new(big)), join.By(join.Values(new(big)), self)
	var weaks []weak.Pointer[big]
	for _, src := range []join.Source[*big]{single, paired} {
		for p := range src.Peek() {
			weaks = append(weaks, weak.Make(p))
		}
	}
	paired.Put(weaks[1].Value())
	s, err := join.New(join.On(single).Do(ignore), join.On2(paired, paired).Do(ignore2))
	require.NoError(t, err)
	require.NoError(t, s.Run(t.Context()))
	runtime.GC()
	assert.Nil(t, weaks[0].Value())
	assert.Nil(t, weaks[1].Value())
	runtime.KeepAlive(s)
}

func TestNoAllocationPerMatch(t *testing.T) {
	type event any
	type order struct{ id, cents int }
	for name, extra := range map[string]func(join.Source[order]) []join.Case{
		"plain":  func(join.Source[order]) []join.Case { return nil },
		"expire": func(s join.Source[order]) []join.Case { return []join.Case{s.Expire(time.Hour, ignore)} },
		"evict": func(s join.Source[order]) []join.Case {
			return []join.Case{s.EvictPerKey(2, ignore), s.Evict(9, ignore)}
		},
	} {
		orderCh, events := make(chan order, 1), join.Mailbox[event]()
		orders := join.By(join.From(orderCh), func(o order) int { return o.id }).Where(func(o order) bool { return o.cents > 0 })
		payments := join.By(join.As[*int](events), func(p *int) int { return *p })
		s, err := join.New(append(extra(orders),
			//joinvet:ignore The guard is what is measured.
			join.On2(orders, payments).When(func(o order, _ *int) bool { return o.cents < 9 }).Do(ignore2))...)
		require.NoError(t, err)
		n := new(int)
		assert.Zero(t, testing.AllocsPerRun(1000, func() {
			*n++
			orderCh <- order{*n, 1}
			events.Put(n)
			err = s.Next(t.Context())
		}), name)
		assert.NoError(t, err)
	}
}

func TestParkingDoesNotAllocate(t *testing.T) {
	ints, texts := make(chan int), make(chan string)
	s, err := join.New(join.On2(join.From(ints), join.From(texts)).Do(ignore2))
	require.NoError(t, err)
	rounds := make(chan struct{})
	defer close(rounds)
	go func() {
		for range rounds {
			texts <- ""
			ints <- 1
		}
	}()
	assert.Zero(t, testing.AllocsPerRun(1000, func() {
		rounds <- struct{}{}
		err = s.Next(t.Context())
	}))
	assert.NoError(t, err)
}
