package join_test

// docs/recipes.md quotes these examples, and a test keeps it true to them.

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/joinery/joinery/join"
)

// A stream against a table.
func ExampleKeep() {
	type (
		customer struct{ id, city string }
		order    struct{ customer, item string }
	)
	ctx := context.Background()
	events := join.From(chanOf[any](customer{"c1", "Oslo"}, order{"c1", "skis"}, customer{"c1", "Lund"}, order{"c1", "tea"}, order{"c2", "lamp"}))

	orders := join.By(join.As[order](events), func(o order) string { return o.customer })
	customers := join.By(join.As[customer](events), func(c customer) string { return c.id })
	err := join.Select(ctx,
		join.On2(orders, join.Keep(customers)).Do(say2[order, customer]("send")),
		customers.Merge(func(_, latest customer) customer { return latest }),
		join.On(orders).Do(say[order]("no customer for")),
	)
	report(err)
	// Output:
	// send {c1 skis} {c1 Oslo}
	// send {c1 tea} {c1 Lund}
	// no customer for {c2 lamp}
}

// Many to many in a window.
func ExampleGather_window() {
	ctx, leftCh, rightCh := context.Background(), chanOf("a1", "a2"), chanOf("a3", "b4", "a5")
	key, forget := func(s string) byte { return s[0] }, func(string) error { return nil }
	var found []string
	pairs := func(lefts, rights []string) error {
		for _, l := range lefts {
			for _, r := range rights {
				found = append(found, l+"+"+r)
			}
		}
		return ctx.Err()
	}

	lefts, rights := join.By(join.From(leftCh), key), join.By(join.From(rightCh), key)
	seenLefts, seenRights := join.By(join.Values[string](), key), join.By(join.Values[string](), key)
	err := join.Select(ctx,
		join.On2(lefts, join.Keep(join.Gather(seenRights))).Do(func(l string, rs []string) error {
			seenLefts.PutNow(l)
			return pairs([]string{l}, rs)
		}),
		join.On2(rights, join.Keep(join.Gather(seenLefts))).Do(func(r string, ls []string) error {
			seenRights.PutNow(r)
			return pairs(ls, []string{r})
		}),
		seenLefts.Expire(time.Minute, forget),
		seenRights.Expire(time.Minute, forget),
	)
	slices.Sort(found)
	fmt.Println(found, err)
	// Output: [a1+a3 a1+a5 a2+a3 a2+a5] <nil>
}

// Collect until an end marker.
func ExampleGather() {
	type (
		line struct{ request, text string }
		end  string
	)
	ctx := context.Background()
	events := join.From(chanOf[any](line{"r1", "open"}, line{"r2", "open"}, line{"r1", "read"}, end("r1"), end("r3")))

	lines := join.By(join.As[line](events), func(l line) string { return l.request })
	ends := join.By(join.As[end](events), func(e end) string { return string(e) })
	err := join.Select(ctx, join.On2(ends, join.Gather(lines)).Do(say2[end, []line]("transcript")))
	report(err)
	// Output:
	// transcript r1 [{r1 open} {r1 read}]
	// transcript r3 []
}

// Priority queue.
func ExampleSource_Priority() {
	type (
		job struct {
			name    string
			urgency int
		}
		worker string
	)
	ctx := context.Background()
	events := join.From(chanOf[any](job{"mail", 1}, job{"fire", 9}, job{"lunch", 1}, worker("w1"), worker("w2")))
	jobs, idle := join.As[job](events), join.As[worker](events)

	err := join.Select(ctx,
		join.On2(jobs, idle).Do(say2[job, worker]("run")),
		jobs.Priority(func(a, b job) int { return cmp.Compare(b.urgency, a.urgency) }),
	)
	report(err)
	// Output:
	// run {fire 9} w1
	// run {mail 1} w2
}

// Running state.
func ExampleSource_PutNow() {
	type money struct {
		account string
		cents   int
	}
	ctx, depositCh := context.Background(), chanOf(money{"a", 1}, money{"b", 5}, money{"a", 2}, money{"a", 3})
	account := func(m money) string { return m.account }

	deposits, totals := join.By(join.From(depositCh), account), join.By(join.Values[money](), account)
	err := join.Select(ctx,
		join.On2(deposits, totals).Do(func(d, total money) error {
			totals.PutNow(money{d.account, total.cents + d.cents})
			return nil
		}),
		join.On(deposits).Do(func(first money) error { totals.PutNow(first); return nil }),
	)
	fmt.Println(totals.Drain(), err)
	// Output: [{b 5} {a 6}] <nil>
}

// The nearest sensor frame.
func Example_sensorFrames() {
	type frame struct{ ms int }
	ctx := context.Background()
	cameraCh, depthCh := chanOf(frame{10}, frame{43}, frame{76}), chanOf(frame{0}, frame{31}, frame{48}, frame{101})
	fuse := say2[frame, frame]("fuse")

	camera, spans := join.From(cameraCh), join.Values[[2]frame]()
	var last *frame
	err := join.Select(ctx,
		join.On(join.From(depthCh)).Do(func(d frame) error {
			if last != nil {
				spans.PutNow([2]frame{*last, d})
			}
			last = &d
			return nil
		}),
		join.On2(camera, join.Keep(spans)).
			When(func(c frame, s [2]frame) bool { return s[0].ms <= c.ms && c.ms < s[1].ms }).
			Do(func(c frame, s [2]frame) error {
				if c.ms-s[0].ms <= s[1].ms-c.ms {
					return fuse(c, s[0])
				}
				return fuse(c, s[1])
			}),
		camera.Evict(100, say[frame]("dropped")),
		spans.Evict(100, func([2]frame) error { return nil }),
	)
	report(err)
	// Output:
	// fuse {10} {0}
	// fuse {43} {48}
	// fuse {76} {101}
}

// Barrier over N channels.
func ExampleAll() {
	ctx, channels := context.Background(), []<-chan string{chanOf("a1", "a2"), chanOf("b1", "b2"), chanOf("c1", "c2")}

	var parts []join.Source[string]
	var cases []join.Case
	for _, ch := range channels {
		part := join.From(ch)
		parts, cases = append(parts, part), append(cases, part.Limit(1))
	}
	err := join.Select(ctx, append(cases, join.On(join.All(parts...)).Do(say[[]string]("round")))...)
	report(err)
	// Output:
	// round [a1 b1 c1]
	// round [a2 b2 c2]
}

// Quorum.
func Example_quorum() {
	type vote struct{ replica, value string }
	ctx, voteCh := context.Background(), chanOf(vote{"r1", "old"}, vote{"r2", "new"}, vote{"r3", "new"})

	votes := join.By(join.From(voteCh), func(v vote) string { return v.value })
	err := join.Select(ctx,
		join.On(join.Times(2, votes)).Do(func(agreed []vote) error {
			fmt.Println("decided:", agreed[0].value)
			return join.Stop
		}),
	)
	report(err)
	// Output: decided: new
}
