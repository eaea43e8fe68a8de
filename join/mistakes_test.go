package join_test

import (
	"cmp"
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/joinery/joinery/join"
)

func TestMistakes(t *testing.T) {
	ch := make(chan int)
	s, fine := join.From(ch), join.On(join.Values("")).Do(ignore)
	var zero join.Source[int]
	keyed := join.By(s, self)
	on := func(t join.Term[int]) join.Case { return join.On(t).Do(ignore) }
	type oddReader interface{ Read() }

	for want, cases := range map[string][]join.Case{
		"case 2: a zero Case":                              {{}},
		"case 2 (int): a zero Source of int":               {on(zero)},
		"case 2 (int): a zero Source":                      {on(join.By(zero, self).Where(even).Named("x"))},
		"case 2 (Evict on int): a zero Source":             {zero.Evict(1, ignore)},
		"case 2 (string): a zero Source":                   {join.On(join.As[string](zero)).Do(ignore)},
		"case 2 (int): a Term is nil":                      {on(nil)},
		"case 2: the pattern is a zero value":              {join.Pattern2[int, int]{}.Do(ignore2)},
		`case 2 "ship" (ids of int): Do has a nil`:         {join.On(s.Named("ids")).Do(nil).Named("ship")},
		"case 2 (int): When has a nil":                     {join.On(s).When(nil).Do(ignore)},
		"case 2 (int): Where has a nil":                    {on(s.Where(nil))},
		"case 2 (int): By has a nil":                       {on(join.By[int, int](s, nil))},
		"case 2: Using has a nil":                          {join.Using(nil)},
		"case 2: Trace has a nil":                          {join.Trace(nil)},
		"case 2 (Expire on int): a nil function":           {s.Expire(time.Second, nil)},
		"case 2 (Evict on int): a nil function":            {s.Evict(1, nil)},
		"case 2 (Otherwise on int): a nil function":        {s.Otherwise(nil)},
		"case 2 (Discard on int): a nil function":          {s.Discard(nil)},
		"case 2 (Closed on int): a nil function":           {s.Closed(nil)},
		"case 2 (Stamp on int): a nil function":            {s.Stamp(nil)},
		"(Expire on int): the duration must be":            {s.Expire(0, ignore)},
		"(Evict on int): the count must be":                {s.Evict(0, ignore)},
		"(EvictPerKey on int): the count must be":          {keyed.EvictPerKey(-1, ignore)},
		"(Limit on int): the count must be":                {s.Limit(0)},
		"(0 x int): Times needs a count":                   {join.On(join.Times(0, s)).Do(ignore)},
		"Times needs a count from 1 to 1048576":            {join.On(join.Times(1<<30, s)).Do(ignore)},
		"case 2 (int): All has no sources":                 {join.On(join.All[int]()).Do(ignore)},
		"case 3 (int): a channel of int is wrapped":        {on(s), on(join.From(ch))},
		"two keys of type int":                             {on(join.By(keyed, self))},
		"(string): As can never hold: no int":              {join.On(join.As[string](s)).Do(ignore)},
		"no fmt.Stringer is a int":                         {on(join.As[int](join.Values[fmt.Stringer]()))},
		"no io.Reader is a join_test.oddReader":            {join.On(join.As[oddReader](join.Values[io.Reader]())).Do(ignore)},
		"(Limit on int): the view is filtered":             {s.Where(even).Limit(1)},
		"(EvictPerKey on int): the view has no key":        {s.EvictPerKey(1, ignore)},
		"case 2 (Limit on int): the limit is 2, but":       {s.Limit(2), join.On2(join.Times(2, s), s.Where(even)).Do(ignore2)},
		"(SendTo on int): a nil channel":                   {s.SendTo(nil)},
		"(SendTo on int): the channel is the source's own": {s.Where(even).SendTo(ch)},
		"(While on int): a nil function":                   {s.While(nil)},
		"(While on int): the view is filtered":             {s.Where(even).While(func() bool { return true })},
		"(Batch on int): the count must be":                {s.Batch(0, 0, ignore)},
		"(Batch on int): a nil function":                   {s.Batch(1, 0, nil)},
		"(Debounce on int): the duration must not":         {s.Debounce(1, -1, ignore)},
		"(Group on int): the Grouping has no bound":        {s.Group(join.Grouping[int]{}, ignore)},
		"(Group on int): a nil function":                   {s.Group(join.Grouping[int]{Count: 1}, nil)},
		"(Group on int): Count must not be negative":       {s.Group(join.Grouping[int]{Count: -1, Wait: 1}, ignore)},
		"(Group on int): Weight must not be negative":      {s.Group(join.Grouping[int]{Weight: -1, Weigh: self[int]}, ignore)},
		"(Group on int): the duration must not":            {s.Group(join.Grouping[int]{Count: 1, Window: -1}, ignore)},
		"(Group on int): Weight needs Weigh":               {s.Group(join.Grouping[int]{Weight: 1}, ignore)},
		"(Group on int): Weigh needs Weight":               {s.Group(join.Grouping[int]{Count: 1, Weigh: self[int]}, ignore)},
		"(Group on int): the view has 2 keys":              {join.By(keyed, even).Group(join.Grouping[int]{Count: 1}, ignore)},
		"(Batch on int): the view has 2 keys":              {join.By(keyed, even).Batch(1, 0, ignore)},
		"(ExpireAt on int): a nil function":                {s.ExpireAt(nil, ignore)},
		"(Priority on int): a nil function":                {s.Priority(nil)},
		"(Priority on int): the view has 2 keys":           {join.By(keyed, even).Priority(cmp.Compare)},
		"(Priority on int): a zero Source":                 {zero.Priority(cmp.Compare)},
		"(Tolerate on int): the source has no Stamp":       {s.Tolerate(join.Tolerance{})},
		"(Tolerate on int): the duration must not":         {s.Stamp(second), s.Tolerate(join.Tolerance{Silent: -1})},
		"(int): every term is Keep or Gather":              {on(join.Keep(s))},
		"(all int): every term is Keep or Gather":          {join.On(join.Gather(s)).Do(ignore)},
		"(int & all int): Gather has a key of type":        {join.On2(s, join.Gather(keyed)).Do(ignore2)},
		"(2 x int): it needs two values":                   {join.On(join.Times(2, keyed)).Do(ignore), keyed.Priority(cmp.Compare)},
		"When cannot stand beside Gather": {
			join.On2(s, join.Gather(s)).When(func(int, []int) bool { return true }).Do(ignore2),
		},
		"case 2 (int & int64): slot 1 has a key of type int, which no other slot has (slot 2 has int64)": {
			join.On2(keyed, join.By(join.Values[int64](), self)).Do(ignore2),
		},
	} {
		_, err := join.New(append([]join.Case{fine}, cases...)...)
		assert.ErrorContains(t, err, want)
	}

	assert.ErrorContains(t, join.Select(t.Context()), "no cases")
	assert.Zero(t, zero.Len())
	assert.Empty(t, zero.Drain())
}

func TestMistakesOfConcurrentAndMerge(t *testing.T) {
	s, other := join.Values[int](), join.Values[int]()
	keyed, one := join.By(s, self), join.On(s).Do(ignore)
	twoKeys := join.By(keyed, even)
	mixed := join.Values[any]()
	ints, texts := join.As[int](mixed), join.As[string](mixed)

	for want, cases := range map[string][]join.Case{
		"case 1 (int): Concurrent needs a count of at least 1, not 0":         {one.Concurrent(0)},
		"(Batch on int): ConcurrentByKey needs a count":                       {keyed.Batch(1, 0, ignore).ConcurrentByKey(-1)},
		`case 1 "x" (int): ConcurrentByKey after Concurrent`:                  {one.Concurrent(1).Named("x").ConcurrentByKey(1)},
		"(Expire on int): Concurrent is for patterns":                         {s.Expire(1, ignore).Concurrent(1)},
		"case 2: Concurrent is for patterns":                                  {one, join.CatchUp().Concurrent(1)},
		"case 1: a zero Case":                                                 {join.Case{}.Concurrent(1)},
		"case 1 (int): a zero Source":                                         {join.On(join.Source[int]{}).Do(ignore).ConcurrentByKey(1)},
		"(int): ConcurrentByKey needs a key, and the view has none":           {one.ConcurrentByKey(1)},
		"(Batch on int): ConcurrentByKey needs a key":                         {s.Batch(1, 0, ignore).ConcurrentByKey(1)},
		"needs a key of a type that all slots have":                           {join.On2(join.Times(2, keyed), other).Do(ignore2).ConcurrentByKey(1)},
		"cannot choose between the keys of type int and bool":                 {join.On(twoKeys).Do(ignore).ConcurrentByKey(1)},
		"(Merge on int): a nil function":                                      {s.Merge(nil)},
		"(Merge on int): a zero Source":                                       {join.Source[int]{}.Merge(sum)},
		"(Merge on int): the view has 2 keys":                                 {twoKeys.Merge(sum)},
		"case 2 (Merge on int): its view overlaps one of case 1, whose Stamp": {s.Where(even).Stamp(second), s.Merge(sum)},
		"case 2, whose Priority":                                              {s.Merge(sum), s.Priority(cmp.Compare)},
		"case 2, whose Weigh":                                                 {s.Merge(sum), s.Group(join.Grouping[int]{Weight: 1, Weigh: self[int]}, ignore)},
		"case 2, which is a Merge too":                                        {ints.Merge(sum), mixed.Merge(func(a, _ any) any { return a })},
		"case 2, whose guard":                                                 {s.Merge(sum), join.On(s).When(even).Do(ignore)},
		"case 2, which needs two":                                             {s.Merge(sum), join.On(join.Times(2, s)).Do(ignore)},
		"case 1, which needs two":                                             {join.On(join.Times(2, keyed)).Do(ignore), keyed.Merge(sum)},
		"case 3, which needs two":                                             {keyed.Merge(sum), one, join.On2(keyed, keyed).Do(ignore2)},
	} {
		_, err := join.New(cases...)
		assert.ErrorContains(t, err, want)
	}

	mustNew(t, ints.Merge(sum), texts.Merge(sum), mixed.Limit(1), mixed.Batch(2, 0, ignore))
	mustNew(t, ints.Merge(sum), texts.Priority(cmp.Compare), join.On(texts).When(func(string) bool { return true }).Do(ignore))
	mustNew(t, keyed.Merge(sum), join.On(join.Times(2, s)).Do(ignore), join.On(join.Times(2, join.By(s, even))).Do(ignore))
	mustNew(t, join.On2(twoKeys, join.By(other, even)).Do(ignore2).ConcurrentByKey(1))
}

func TestChannelLimit(t *testing.T) {
	sources := make([]join.Source[int], 65_001)
	for i := range sources {
		sources[i] = join.From(chanOf(i))
	}
	_, err := join.New(join.On(join.All(sources...)).Do(ignore))
	assert.ErrorContains(t, err, "more): more than 65000 channels")

	var got [][]int
	assert.NoError(t, join.Select(t.Context(), join.On(join.All(sources[:65_000]...)).Do(into(&got))))
	assert.Equal(t, [][]int{count(65_000)}, got)
}
