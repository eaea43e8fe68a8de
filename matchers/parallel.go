package matchers

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// LazyParallel is [WhileLazy] on GOMAXPROCS workers. It cuts the tree into
// parts in order of fairness, and a match in one part interrupts the work on
// all later ones. Guards run concurrently. The workers last for one arrival.
var LazyParallel Factory = func(spec Spec) Matcher { return newForest(spec, (*tree).growInParallel, false) }

// FilteringParallel is [LazyParallel] with the paper's filtering clauses: if a
// type occurs once in a pattern, a value that fails that slot's filter stays
// out of the pattern's tree.
var FilteringParallel Factory = func(spec Spec) Matcher { return newForest(spec, (*tree).growInParallel, true) }

const (
	// minBranches is the smallest root that is worth starting a goroutine for.
	minBranches = 4
	// partsPerWorker evens out the load: early subtrees are the larger ones.
	partsPerWorker = 16
)

// A crew is the shared state of one parallel walk.
type crew struct {
	branches []node
	stride   int          // branches in a part
	next     atomic.Int64 // the first part that nobody has taken
	_        [56]byte
	cutoff   atomic.Int64 // the first part that need not be done
	wg       sync.WaitGroup

	failed   sync.Once
	rethrow  func() // repeats a worker's panic or Goexit
	roomLeft int
}

func (t *tree) growInParallel(h Handle, group int32) []Handle {
	branches := t.root.kids
	if len(branches) < minBranches {
		return t.growLazily(h, group)
	}
	workers := min(runtime.GOMAXPROCS(0), len(branches))
	c := &crew{branches: branches, stride: max(1, len(branches)/(workers*partsPerWorker)), roomLeft: t.need[group]}
	c.cutoff.Store(math.MaxInt64)
	for i := range workers {
		t.walker(i, h, group).cutoff = &c.cutoff
	}
	c.run(t.walkers[:workers])

	var winner *walker
	for _, w := range t.walkers[:workers] {
		if w.found && (winner == nil || w.part < winner.part) {
			winner = w
		}
	}
	if winner != nil {
		return winner.match
	}
	t.root.sprout(h, group)
	return nil
}

// run works with the first walker on this goroutine and the others on their own.
func (c *crew) run(walkers []*walker) {
	c.wg.Add(len(walkers) - 1)
	for _, w := range walkers[1:] {
		go c.assist(w)
	}
	finished := false
	defer func() {
		if !finished {
			c.cutAt(0)
		}
		c.wg.Wait()
		if finished && c.rethrow != nil {
			c.rethrow()
		}
	}()
	c.work(walkers[0])
	finished = true
}

func (c *crew) assist(w *walker) {
	defer c.wg.Done()
	finished := false
	defer func() {
		if finished {
			return
		}
		c.cutAt(0)
		rethrow := runtime.Goexit
		if p := recover(); p != nil {
			rethrow = func() { panic(p) }
		}
		c.failed.Do(func() { c.rethrow = rethrow })
	}()
	c.work(w)
	finished = true
}

func (c *crew) work(w *walker) {
	for {
		w.part = c.next.Add(1) - 1
		from := int(w.part) * c.stride
		if from >= len(c.branches) || w.interrupted() {
			return
		}
		if w.ramifyKids(c.branches[from:min(from+c.stride, len(c.branches))], 0, c.roomLeft) {
			if w.found {
				c.cutAt(w.part + 1)
			}
			return
		}
	}
}

func (c *crew) cutAt(part int64) {
	for old := c.cutoff.Load(); part < old && !c.cutoff.CompareAndSwap(old, part); {
		old = c.cutoff.Load()
	}
}
