package engine

import "slices"

// A commit is a wait of duration 0. It is over when the source has given up so many values.
type commit struct {
	group *group
	round uint32
	taken [2]uint64
}

func (g *group) beginCommit() {
	in, e := g.in, g.in.e
	taken := in.Taken
	for via, n := range in.Lens() {
		taken[via] += uint64(n)
	}
	g.round++
	in.grouped.commits.push(commit{g, g.round, taken})
	if !slices.Contains(e.batches.committing, in) {
		e.batches.committing = append(e.batches.committing, in)
	}
	e.todo |= commitStage
}

// commitGroup returns the handler for a group whose wait is over, or nil. If the
// selector is idle all are: what is left cannot be received, or went to another.
func (e *Engine) commitGroup(idle bool) Handler {
	bs := &e.batches
	for i := 0; i < len(bs.committing); i++ {
		in := bs.committing[i]
		q := &in.grouped.commits
		for q.len() > 0 && q.first().round != q.first().group.round {
			q.pop()
		}
		if q.len() == 0 {
			bs.committing = slices.Delete(bs.committing, i, i+1)
			i--
		} else if c := q.first(); idle || in.Taken[0] >= c.taken[0] && in.Taken[1] >= c.taken[1] {
			return c.group.hand()
		}
	}
	if len(bs.committing) > 0 {
		e.todo |= commitStage
	}
	return nil
}
