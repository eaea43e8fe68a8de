package join

import "sync/atomic"

// An atomic write costs as much as a hash lookup, so the loop counts in plain
// fields and shows Stats only the net change: before a handler, before it blocks
// or returns, and every maxLag values. In a steady join that is no change at all.

const maxLag = 64

// A tally counts the waiting values of one class.
type tally struct {
	waiting int64
	shown   atomic.Int64
	listed  bool       // it is in tallies.changed
	expiry  *deadlines // those that the values are in, or nil
}

type tallies struct{ changed []*tally }

func (s *tallies) count(t *tally, delta int64) {
	if t.waiting += delta; !t.listed {
		t.listed, s.changed = true, append(s.changed, t)
	}
}

func (s *tallies) show() {
	for _, t := range s.changed {
		if t.listed = false; t.shown.Load() != t.waiting {
			t.shown.Store(t.waiting)
		}
		if t.expiry != nil {
			t.expiry.publish()
		}
	}
	s.changed = s.changed[:0]
}
