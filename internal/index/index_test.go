package index_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/internal/index"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestLenForWastesAnEighthOfALargeArray(t *testing.T) {
	for i := 0; i < 1<<24; i = i*9/8 + 1 {
		n := index.LenFor(i)
		require.Greater(t, n, i)
		require.Equal(t, n, index.LenFor(n-1))
		if i > 1<<16 {
			require.LessOrEqual(t, n, i+i/8)
		}
	}
}

// Three queues share one Lists, which is abandoned full and used again in each round.
func TestQueuesAgainstSlices(t *testing.T) {
	random, lists := rand.New(rand.NewPCG(3, 4)), new(index.Lists)
	for round := range 40 {
		var rank [200]int
		var queues [3]index.Queue
		var models [3][]index.Cell
		compare := func(a, b index.Cell) int { return cmp.Or(rank[a]-rank[b], int(a-b)) }
		order := index.Order{Lists: lists}
		if round%4 > 0 {
			order.Less = func(a, b index.Cell) bool { return compare(a, b) < 0 }
		}
		for step := range 400 {
			c := index.Cell(1 + random.IntN(1+round*4))
			q, model := &queues[c%3], &models[c%3]
			if i := slices.Index(*model, c); i >= 0 {
				order.Remove(q, c)
				*model = slices.Delete(*model, i, i+1)
			} else {
				rank[c] = step - random.IntN(1+round%4*50)
				order.Add(q, c)
				if *model = append(*model, c); order.Less != nil {
					slices.SortFunc(*model, compare)
				}
			}
			require.Equal(t, len(*model) == 0, q.Empty())
			require.Equal(t, append(*model, 0)[0], order.First(q))
			visited := 0
			order.Visit(q, func(index.Cell) bool { visited++; return true })
			require.Len(t, *model, visited)
		}
	}
}

type number struct {
	index.Place
	n int
}

func (a *number) Before(b *number) bool { return a.n < b.n }

func TestHeap(t *testing.T) {
	random, numbers := rand.New(rand.NewPCG(5, 6)), make([]number, 30)
	var h index.Heap[*number]
	for range 2000 {
		m := &numbers[random.IntN(len(numbers))]
		if random.IntN(3) == 0 {
			h.Remove(m)
		} else {
			m.n = random.IntN(100)
			h.Put(m)
		}
		require.Equal(t, slices.Contains(h, m), m.InHeap())
		require.False(t, slices.ContainsFunc(h, func(o *number) bool { return o.Before(h[0]) }))
	}
}

func TestATreeFindsThePlaceOfEachCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var tree index.Tree
	var root index.Cell
	var sorted []index.Cell
	keys := map[index.Cell]int{}
	for range 20_000 {
		c := 1 + random.Int32N(300)
		if i := slices.Index(sorted, c); i >= 0 {
			tree.Remove(&root, c)
			sorted = slices.Delete(sorted, i, i+1)
			continue
		}
		keys[c] = random.IntN(100)
		goesBefore := func(other index.Cell) bool { return keys[c] < keys[other] }
		place := slices.IndexFunc(sorted, goesBefore)
		if place < 0 {
			place = len(sorted)
		}
		require.Equal(t, append([]index.Cell{0}, sorted...)[place], tree.Insert(&root, c, goesBefore))
		sorted = slices.Insert(sorted, place, c)
	}
}

func TestATreeOfCellsInOrderIsShallow(t *testing.T) {
	var tree index.Tree
	var root index.Cell
	const n = 100_000
	steps := 0
	for c := range index.Cell(n) {
		tree.Insert(&root, c+1, func(index.Cell) bool { steps++; return false })
	}
	require.Less(t, steps/n, 20)
}
