package chanset_test

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/joinery/joinery/chanset"
)

func ExampleAdd() {
	var set chanset.Set
	ch := make(chan int, 1)
	ch <- 7
	close(ch)
	chanset.Add(&set, ch, func(n int, ok bool) { fmt.Println(n, ok) })
	for set.Open() > 0 {
		_ = set.Recv(context.Background())
	}
	// Output:
	// 7 true
	// 0 false
}

func ExampleMember() {
	var set chanset.Set
	ch := make(chan string, 2)
	ch <- "one"
	ch <- "two"
	m := chanset.Add(&set, ch, func(s string, _ bool) { fmt.Println(s) })
	m.Pause()
	fmt.Println(set.Poll())
	m.Resume()
	fmt.Println(set.Poll())
	m.Remove()
	fmt.Println(set.Poll(), len(ch))
	// Output:
	// false
	// one
	// true
	// false 1
}

func ExampleSet_Wait() {
	var set chanset.Set
	chanset.Add(&set, make(chan int), func(int, bool) {})
	fmt.Println(set.Poll() || set.Wait(context.Background(), time.After(time.Millisecond)))
	// Output: false
}

func ExampleSet_Recv() {
	var set chanset.Set
	ch := make(chan int)
	close(ch)
	chanset.Add(&set, ch, func(int, bool) { fmt.Println("closed") })
	fmt.Println(set.Recv(context.Background()))
	fmt.Println(errors.Is(set.Recv(context.Background()), chanset.ErrEmpty))
	// Output:
	// closed
	// <nil>
	// true
}

func ExampleQueue() {
	var (
		set   chanset.Set
		queue chanset.Queue[string]
	)
	queue.Put("one")
	queue.Put("two")
	queue.Close()
	chanset.AddQueue(&set, &queue, func(s string, ok bool) { fmt.Printf("%q %t\n", s, ok) })
	for set.Open() > 0 {
		_ = set.Recv(context.Background())
	}
	// Output:
	// "one" true
	// "two" true
	// "" false
}
