package join_test

// Short programs whose handlers put values. Each has one outcome, wherever a new selector takes over.

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
)

// A ticket is of the sort that its name begins with.
type ticket struct {
	name          string
	key, rank, at int
}

func (v ticket) String() string   { return v.name }
func (v ticket) stamp() time.Time { return second(v.at) }
func (v ticket) queue() int       { return v.key }

func byRank(a, b ticket) int { return a.rank - b.rank }

// A desk has the source of a program, and the log of its handlers.
type desk struct {
	join.Source[ticket]
	puts    map[string][]ticket // by the name of the first value of a handler
	log     []string
	stopsAt func(handlers int) bool
}

func (d *desk) only(sort string) join.Source[ticket] {
	return d.Where(func(v ticket) bool { return strings.HasPrefix(v.name, sort) })
}

func (d *desk) many(what string) func([]ticket) error {
	return func(vs []ticket) error {
		for _, v := range d.puts[vs[0].name] {
			d.PutNow(v)
		}
		d.log = append(d.log, fmt.Sprint(what, vs))
		if d.stopsAt(len(d.log)) {
			return join.Stop
		}
		return nil
	}
}

func (d *desk) one(what string) func(ticket) error {
	return func(v ticket) error { return d.many(what)([]ticket{v}) }
}

func (d *desk) two(what string) func(a, b ticket) error {
	return func(a, b ticket) error { return d.many(what)([]ticket{a, b}) }
}

var ticketPrograms = map[string]struct {
	input []ticket
	puts  map[string][]ticket
	cases func(*desk) []join.Case
	want  []string
}{
	"what a deadline puts goes before a PutNow that waits for it": {
		input: []ticket{{name: "x1", at: 1}, {name: "x2", at: 2}},
		puts:  map[string][]ticket{"x1": {{name: "r1", at: 3}}, "x2": {{name: "r2", at: 3}}},
		cases: func(d *desk) []join.Case {
			return []join.Case{d.Stamp(ticket.stamp), d.Expire(time.Second, d.one("expired")), join.On(d.only("r")).Do(d.one("matched"))}
		},
		want: []string{"expired[x1]", "expired[x2]", "matched[r2]", "matched[r1]"},
	},
	"an arrival waits for all deadlines, though one has promoted a value that is gone": {
		input: []ticket{{name: "g1", at: 7}, {name: "x1", at: 8}, {name: "g2", key: 1, at: 6}, {name: "g3", at: 6}, {name: "x2", at: 11}},
		cases: func(d *desk) []join.Case {
			g, x := d.only("g"), d.only("x")
			return []join.Case{
				d.Stamp(ticket.stamp), x.Expire(2*time.Second, d.one("expired")), x.Evict(1, d.one("evicted")),
				g.Priority(byRank), join.By(g, ticket.queue).Debounce(3, 3*time.Second, d.many("group")),
			}
		},
		want: []string{"group[g2]", "group[g1 g3]", "expired[x1]"},
	},
	"a value of PutNow that was held is promoted after the next is offered": {
		input: []ticket{{name: "x1", at: 4}, {name: "x2", rank: 1, at: 4}, {name: "r9", rank: 2, at: 7}},
		puts:  map[string][]ticket{"x1": {{name: "r1", rank: 1, at: 4}}, "x2": {{name: "r2", rank: 2, at: 4}}},
		cases: func(d *desk) []join.Case {
			r := d.only("r")
			return []join.Case{
				d.Stamp(ticket.stamp), d.Priority(byRank), d.Expire(2*time.Second, d.one("expired")),
				join.On2(r, join.Gather(d.Source)).Do(func(v ticket, _ []ticket) error { return d.one("matched")(v) }),
				r.Batch(2, 5*time.Second, d.many("group")),
			}
		},
		want: []string{"expired[x1]", "expired[x2]", "group[r1 r2]", "matched[r9]"},
	},
	"a kept value that was promoted twice stays ahead of a PutNow": {
		input: []ticket{{name: "a", rank: 3}, {name: "b", rank: 3}, {name: "c", key: 1, rank: 3}},
		puts:  map[string][]ticket{"a": {{name: "d"}}, "c": {{name: "e", key: 1}}, "e": {{name: "f", key: 1}}},
		cases: func(d *desk) []join.Case {
			return []join.Case{join.On2(d.Source, join.Keep(d.Source)).Do(d.two("kept")), join.By(d.Source, ticket.queue).Priority(byRank)}
		},
		want: []string{"kept[a c]", "kept[c d]", "kept[d e]", "kept[e b]", "kept[b f]"},
	},
	"a value that has begun to compete does so until it expires": {
		input: []ticket{{name: "x1", key: 1, at: 0}, {name: "g1", key: 2, at: 2}, {name: "p1", key: 3, at: 2}},
		puts: map[string][]ticket{
			"p1": {{name: "p2", key: 3, at: 9}, {name: "x2", at: 4}},
			"g1": {{name: "p3", rank: 1, at: 9}},
		},
		cases: func(d *desk) []join.Case {
			return []join.Case{
				d.Stamp(ticket.stamp), join.By(d.Source, ticket.queue).Priority(byRank), join.On(d.only("p")).Do(d.one("matched")),
				d.only("x").Expire(3*time.Second, d.one("expired")), d.only("g").Batch(9, 3*time.Second, d.many("group")),
			}
		},
		want: []string{"matched[p1]", "expired[x1]", "group[g1]", "expired[x2]", "matched[p3]", "matched[p2]"},
	},
}

func TestANewSelectorMayTakeOverAfterAnyHandler(t *testing.T) {
	for name, program := range ticketPrograms {
		play := func(stopsAt func(handlers int) bool) []string {
			d := &desk{Source: join.From(chanOf(program.input...)), puts: program.puts, stopsAt: stopsAt}
			for logged := -1; logged < len(d.log); {
				logged = len(d.log)
				require.NoError(t, join.Select(t.Context(), program.cases(d)...))
			}
			return d.log
		}
		assert.Equal(t, program.want, play(func(int) bool { return true }), "%s: after each", name)
		for n := range len(program.want) + 1 {
			assert.Equal(t, program.want, play(func(handlers int) bool { return handlers == n }), "%s: after %d", name, n)
		}
	}
}
