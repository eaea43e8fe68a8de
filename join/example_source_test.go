package join_test

// The small names: sources by themselves, and each width of pattern.

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/joinery/joinery/join"
)

func ExampleSelect() {
	err := join.Select(context.Background(), join.On2(join.From(chanOf("left")), join.From(chanOf(1))).Do(say2[string, int]("both:")))
	fmt.Println(err)
	// Output:
	// both: left 1
	// <nil>
}

// The source is made outside the loop, so the 3 that waits is there for the second Select.
func ExampleFrom() {
	numbers := join.From(chanOf(1, 2, 3))
	for range 2 {
		report(join.Select(context.Background(), join.On(join.Times(2, numbers)).Do(say[[]int]("two:"))))
		numbers.Put(4)
	}
	// Output:
	// two: [1 2]
	// two: [3 4]
}

func ExampleSelector_Run() {
	jobs := join.Values(1, 2)
	s, err := join.New(join.On(jobs).Do(func(n int) error { fmt.Println("job", n); return join.Stop }))
	report(err)
	report(s.Run(context.Background()))
	fmt.Println("left:", jobs.Len())
	// Output:
	// job 1
	// left: 1
}

func ExampleSource_Put() {
	countdown := join.Values(2)
	report(join.Select(context.Background(), join.On(countdown).Do(func(n int) error {
		if fmt.Println(n); n > 0 {
			countdown.Put(n - 1)
		}
		return nil
	})))
	// Output:
	// 2
	// 1
	// 0
}

func ExampleSource_Close() {
	words := join.Mailbox[string]()
	words.Put("last")
	words.Close()
	fmt.Println(join.Select(context.Background(), join.On(words).Do(say[string]("got"))))
	// Output:
	// got last
	// <nil>
}

func ExampleSource_Len() {
	things := join.Values[any](1, "two", 3)
	fmt.Println(things.Len(), join.As[int](things).Len())
	// Output: 3 2
}

func ExampleSource_Peek() {
	numbers := join.Values(1, 2)
	fmt.Println(slices.Collect(numbers.Peek()), numbers.Len())
	// Output: [1 2] 2
}

func ExampleSource_Drain() {
	numbers := join.Values(1, 2, 3)
	fmt.Println(numbers.Where(func(n int) bool { return n != 2 }).Drain(), numbers.Drain())
	// Output: [1 3] [2]
}

func ExampleSource_Named() {
	_, err := join.New(join.Values(1).Named("jobs").Evict(0, say[int]("dropped")))
	fmt.Println(err)
	// Output: join: case 1 (Evict on jobs of int): the count must be at least 1, not 0
}

func ExampleCase_Named() {
	s, err := join.New(join.On(join.Values(1)).Do(say[int]("job")).Named("work"))
	report(err)
	fmt.Println(s.Stats().Patterns[0].Name)
	// Output: work
}

// Patterns of one slot are tried in the order written, as the cases of a switch are.
func ExampleOn() {
	numbers := join.Values(1, -2)
	report(join.Select(context.Background(),
		join.On(numbers).When(func(n int) bool { return n < 0 }).Do(say[int]("negative")),
		join.On(numbers).Do(say[int]("other")),
	))
	// Output:
	// other 1
	// negative -2
}

func ExampleOn2() {
	letters := join.Values("a", "b")
	report(join.Select(context.Background(), join.On2(letters, letters).Do(func(a, b string) error {
		return say[string]("word:")(a + b)
	})))
	// Output: word: ab
}

func ExampleOn3() {
	letters := join.Values("a", "b", "c")
	report(join.Select(context.Background(), join.On3(letters, letters, letters).Do(func(a, b, c string) error {
		return say[string]("word:")(a + b + c)
	})))
	// Output: word: abc
}

func ExampleOn4() {
	letters := join.Values("a", "b", "c", "d")
	report(join.Select(context.Background(), join.On4(letters, letters, letters, letters).Do(func(a, b, c, d string) error {
		return say[string]("word:")(a + b + c + d)
	})))
	// Output: word: abcd
}

func ExampleOn5() {
	letters := join.Values("a", "b", "c", "d", "e")
	report(join.Select(context.Background(), join.On5(letters, letters, letters, letters, letters).Do(func(a, b, c, d, e string) error {
		return say[string]("word:")(a + b + c + d + e)
	})))
	// Output: word: abcde
}

func ExampleOn6() {
	letters := join.Values("a", "b", "c", "d", "e", "f")
	report(join.Select(context.Background(), join.On6(letters, letters, letters, letters, letters, letters).Do(func(a, b, c, d, e, f string) error {
		return say[string]("word:")(a + b + c + d + e + f)
	})))
	// Output: word: abcdef
}

// A source belongs to one running selector at a time, so a handler cannot select on it.
func ExampleSelect_busy() {
	ctx, numbers := context.Background(), join.Values(1, 2)
	err := join.Select(ctx, join.On(numbers).Do(func(int) error {
		return join.Select(ctx, join.On(numbers).Do(say[int]("inner")))
	}))
	fmt.Println(errors.Is(err, join.ErrBusy), numbers.Drain())
	// Output: true [2]
}

// Values that nothing takes end the selector before they use up the memory. None is lost.
func ExampleSelect_full() {
	orders, payments := join.Values(make([]int, 1<<20+1)...), join.Values[string]()
	err := join.Select(context.Background(), join.On2(orders, payments).Do(say2[int, string]("ship")))
	fmt.Println(errors.Is(err, join.ErrFull), len(orders.Drain()))
	// Output: true 1048577
}
