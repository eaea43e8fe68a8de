package index_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/internal/index"
)

func TestAPoolLendsEachArrayOnceUntilReclaimed(t *testing.T) {
	var pool index.Pool
	ints, bools, moreInts := index.Array[int](&pool), index.Array[bool](&pool), index.Array[int](&pool)
	assert.NotSame(t, ints, moreInts)

	pool.Reclaim()
	assert.Same(t, bools, index.Array[bool](&pool))
	again := map[*[]int]bool{index.Array[int](&pool): true, index.Array[int](&pool): true}
	assert.True(t, again[ints] && again[moreInts])
}

func TestOnlyDifferentTypesShareAColumn(t *testing.T) {
	var pool index.Pool
	a, b := reflect.TypeFor[int](), reflect.TypeFor[bool]()
	ofA, general := pool.Column(a), pool.Column(nil)
	assert.Same(t, ofA, pool.Column(b))
	assert.NotSame(t, ofA, pool.Column(a))
	assert.NotSame(t, ofA, general)
	assert.NotSame(t, general, pool.Column(nil))

	pool.Reclaim()
	assert.Same(t, general, pool.Column(nil))
	assert.Same(t, ofA, pool.Column(a))
}

func TestAFIFOThatIsNeverEmptyKeepsItsOrderAndItsRoom(t *testing.T) {
	var q index.FIFO[int]
	pushed, popped := 0, 0
	turn := func() {
		for range 100 {
			for ; q.Len() < 5; pushed++ {
				q.Push(pushed)
			}
			if q.Pop() != popped {
				require.Fail(t, "out of order")
			}
			popped++
		}
	}
	turn()
	assert.Zero(t, testing.AllocsPerRun(10, turn))
}

func TestAFIFOKeepsItsOrderWhenAnItemIsDeleted(t *testing.T) {
	var q index.FIFO[int]
	for i := range 6 {
		q.Push(i)
	}
	q.Pop()
	q.Delete(2)
	q.Delete(0)
	q.Delete(2)
	assert.Equal(t, []int{2, 4}, q.Items())
}
