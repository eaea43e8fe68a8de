// Package savina has eight programs of the Savina actor benchmark suite (Imam and
// Sarkar, 2014), written once for any [Runtime]. Each does about n operations and
// checks its result. Messages are made once and reused, so that no runtime is
// measured on the allocator.
package savina

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/joinery/joinery/actorkit"
	"github.com/joinery/joinery/join"
)

// A Ref sends to an actor.
type Ref func(m any)

// A Behaviour is one actor, written both ways.
type Behaviour struct {
	// Receive has a type switch. It is nil if the actor needs joins.
	Receive func(m any)
	// Cases has a pattern for each type, as the JoinActors paper does.
	Cases func(inbox join.Source[any]) []join.Case
}

// A Runtime runs actors until Stop.
type Runtime interface {
	Spawn(b Behaviour) Ref
	Stop() error
}

// A Program is one benchmark.
type Program struct {
	Name string
	Run  func(rt Runtime, n int) error
	// Natural is the same with joins of several messages, where they suit it.
	Natural func(rt Runtime, n int) error
}

// Programs lists all eight.
var Programs = []Program{
	{"PingPong", pingPong, nil},
	{"Chameneos", chameneos(mall), chameneos(joinMall)},
	{"BoundedBuffer", boundedBuffer(manager), boundedBuffer(joinManager)},
	{"Counting", counting, nil},
	{"ThreadRing", threadRing, nil},
	{"ForkJoin", forkJoin, nil},
	{"Philosophers", philosophers(waiter), philosophers(joinWaiter)},
	{"Smokers", smokers(false), smokers(true)},
}

// Play runs a program and stops the runtime.
func Play(run func(Runtime, int) error, rt Runtime, n int) error {
	err := run(rt, n)
	return errors.Join(err, rt.Stop())
}

func expect(what string, got, want int) error {
	if got != want {
		return fmt.Errorf("%s: got %d, want %d", what, got, want)
	}
	return nil
}

func on[T any](inbox join.Source[any], f func(T)) join.Case {
	return join.On(join.As[T](inbox)).Do(func(m T) error { f(m); return nil })
}

// one is the behaviour of an actor with one type of message.
func one[A any](a func(A)) Behaviour {
	return Behaviour{
		func(m any) { a(m.(A)) },
		func(inbox join.Source[any]) []join.Case { return []join.Case{on(inbox, a)} },
	}
}

// two is the behaviour of an actor with two.
func two[A, B any](a func(A), b func(B)) Behaviour {
	return Behaviour{
		func(m any) {
			switch m := m.(type) {
			case A:
				a(m)
			case B:
				b(m)
			}
		},
		func(inbox join.Source[any]) []join.Case { return []join.Case{on(inbox, a), on(inbox, b)} },
	}
}

// Kit runs join actors, or simple actors.
type Kit struct {
	Simple bool
	actors []*actorkit.Actor[any, struct{}]
}

// Spawn implements Runtime.
func (k *Kit) Spawn(b Behaviour) Ref {
	var a *actorkit.Actor[any, struct{}]
	if k.Simple {
		a = actorkit.SpawnSimple(context.Background(), func(_ context.Context, _ actorkit.Ref[any], m any) error {
			b.Receive(m)
			return nil
		})
	} else {
		a = actorkit.Spawn(context.Background(), func(ctx context.Context, self actorkit.Self[any]) (struct{}, error) {
			return struct{}{}, join.Select(ctx, b.Cases(self.Inbox)...)
		})
	}
	k.actors = append(k.actors, a)
	ref := a.Ref()
	return func(m any) { _ = ref.Send(m) } // it fails only after Stop
}

// Stop implements Runtime.
func (k *Kit) Stop() (err error) {
	for _, a := range k.actors {
		a.Close()
		_, failed := a.Wait(context.Background())
		err = errors.Join(err, failed)
	}
	return err
}

// Channels runs each actor as a goroutine that ranges over a bare channel, with no
// context. The capacity is more than any program here has in flight in a cycle.
type Channels struct {
	chans []chan any
	wg    sync.WaitGroup
}

// Spawn implements Runtime.
func (c *Channels) Spawn(b Behaviour) Ref {
	ch := make(chan any, 1024)
	c.chans = append(c.chans, ch)
	c.wg.Go(func() {
		for m := range ch {
			if m == nil {
				return
			}
			b.Receive(m)
		}
	})
	return func(m any) { ch <- m }
}

// Stop implements Runtime.
func (c *Channels) Stop() error {
	for _, ch := range c.chans {
		ch <- nil
	}
	c.wg.Wait()
	return nil
}
