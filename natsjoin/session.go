package natsjoin

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
)

// A session is a worker for as long as its lease holds. One that lapses gives up
// everything, and the worker starts another under a new id.
//
// Workers do not talk to each other. Each works out its share from the list of
// those present, hands on what it has above that, and takes free partitions while
// it has less. Two that reach for the same one are parted by its checkpoint's revision.
type session[E any] struct {
	presence
	stream *Stream[E]
	worker Worker[E]
	group  *errgroup.Group

	mu    sync.Mutex
	owned map[int]*tenure
	// No other worker takes a partition whose checkpoint names this one. So those that
	// may do so, but do not run here, are looked at for some more rounds.
	doubts map[int]int
}

// doubtRounds outlasts a write that is on its way, or a replica that is behind.
const doubtRounds = 20

type tenure struct {
	release  chan struct{}
	released bool
}

func runSession[E any](ctx context.Context, stream *Stream[E], w Worker[E]) error {
	s := &session[E]{stream: stream, worker: w, owned: map[int]*tenure{}, doubts: map[int]int{}}
	defer s.leave(ctx)
	if err := s.enter(ctx, stream.remote); err != nil {
		return stream.failure(err)
	}
	// The lease is renewed until the last handler has returned and its work is saved.
	var renewing sync.WaitGroup
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer renewing.Wait()
	defer stop()
	lost := make(chan error, 1)
	renewing.Go(func() { lost <- s.keep(lasting) })

	s.group, ctx = errgroup.WithContext(ctx)
	s.group.Go(func() error {
		select {
		case err := <-lost:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	s.group.Go(func() error {
		for t := (trouble{what: "sharing the partitions"}); ; {
			err := s.balance(ctx)
			if isPermanent(err) {
				return stream.failure(err)
			}
			stream.note(ctx, &t, err)
			if !sleep(ctx, min(stream.lease/10, time.Second)) {
				return ctx.Err()
			}
		}
	})
	return s.group.Wait()
}

func (s *session[E]) balance(ctx context.Context) error {
	var ids []string
	list := func(ctx context.Context) (err error) {
		ids, err = s.stream.present(ctx)
		return err
	}
	if err := s.stream.try(ctx, list); err != nil {
		return err
	}
	rank, total := slices.Index(ids, s.id), s.stream.partitions
	if rank < 0 {
		return errors.New("this worker is not listed")
	}
	share, first := (total+len(ids)-1-rank)/len(ids), rank*total/len(ids)

	for i, lacking := 0, s.keepAtMost(share); i < total; i++ {
		number := (first + i) % total
		if owned, doubted := s.look(number); owned || !doubted && lacking <= 0 {
			continue
		}
		err := s.stream.try(ctx, func(limited context.Context) error {
			cp, err := s.stream.load(limited, number)
			if err != nil {
				return err
			}
			free := func() bool { return cp.Owner == s.id || lacking > 0 && !slices.Contains(ids, cp.Owner) }
			if cp.Owner != "" && free() {
				err = list(limited) // the owner may have come since the last list
			}
			if err != nil || !free() {
				return err
			}
			cp.Owner = s.id
			if s.lapsed() {
				return errLapsed
			}
			if err = s.stream.write(limited, number, cp); err == nil {
				s.start(ctx, number, cp)
				lacking--
			}
			return err
		})
		if err != nil {
			s.doubt(number)
		}
		if err != nil && !errors.Is(err, errFenced) {
			return err
		}
	}
	return nil
}

// keepAtMost releases the partitions above a share, and returns how many it lacks.
func (s *session[E]) keepAtMost(share int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, t := range s.owned {
		switch {
		case t.released:
		case share > 0:
			share--
		default:
			t.released = true
			close(t.release)
		}
	}
	return share
}

// look counts as one of a doubt's rounds.
func (s *session[E]) look(number int) (owned, doubted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if doubted = s.doubts[number] > 0; doubted {
		s.doubts[number]--
	}
	return s.owned[number] != nil, doubted
}

func (s *session[E]) doubt(number int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.doubts[number] = doubtRounds
}

func (s *session[E]) start(ctx context.Context, number int, from *checkpoint) {
	t := &tenure{release: make(chan struct{})}
	s.mu.Lock()
	s.owned[number] = t
	s.mu.Unlock()
	log := s.stream.log.With("partition", number)
	log.DebugContext(ctx, "natsjoin: took a partition", "position", from.Position, "waiting", from.Count)
	s.group.Go(func() error {
		err := s.own(ctx, number, from, t.release)
		log.DebugContext(ctx, "natsjoin: left a partition")
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.owned, number)
		return err
	})
}
