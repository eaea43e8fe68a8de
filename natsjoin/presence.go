package natsjoin

import (
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A presence is a worker's entry in a stream whose maximum age is the lease. The
// server removes the entry of a worker that stops renewing it, and others then
// take its partitions.
//
// The worker counts the lease from before it sent the renewal, so it gives up no
// later than the server does. Checkpoints are safe even if that fails.
type presence struct {
	remote *remote
	id     string
	epoch  time.Time
	until  atomic.Int64 // the end of the lease, since epoch
}

var errLapsed = errors.New("the lease ran out")

func (p *presence) enter(ctx context.Context, r *remote) error {
	p.remote, p.id, p.epoch = r, rand.Text(), time.Now()
	return r.retry(ctx, "joining the workers", p.renew)
}

func (p *presence) renew(ctx context.Context) error {
	start := time.Since(p.epoch)
	if _, err := p.remote.js.Publish(ctx, p.remote.workerSubject(p.id), nil); err != nil {
		return err
	}
	if p.until.Load() != 0 && p.lapsed() {
		return errLapsed // the entry may have been gone in between
	}
	p.until.Store(int64(start + p.remote.lease))
	return nil
}

func (p *presence) left() time.Duration { return time.Duration(p.until.Load()) - time.Since(p.epoch) }

func (p *presence) lapsed() bool { return p.left() <= 0 }

// keep renews the lease until it lapses or ctx ends.
func (p *presence) keep(ctx context.Context) error {
	r := p.remote
	for sleep(ctx, min(r.lease/5, p.left())) {
		if p.lapsed() {
			return errLapsed
		}
		if err := within(ctx, min(r.lease/5, p.left()), p.renew); isPermanent(err) {
			return r.failure(err)
		} else if err != nil {
			r.warn(ctx, "renewing the lease", err)
		}
	}
	return ctx.Err()
}

// leave spares the others the wait for the lease, if the server can be reached.
func (p *presence) leave(ctx context.Context) {
	if r := p.remote; r.js.Conn().IsConnected() {
		_ = within(context.WithoutCancel(ctx), patience, func(ctx context.Context) error {
			return r.workers.Purge(ctx, jetstream.WithPurgeSubject(r.workerSubject(p.id)))
		})
	}
}

// present returns the ids of the live workers, sorted. The stream's leader answers.
func (r *remote) present(ctx context.Context) ([]string, error) {
	info, err := r.workers.Info(ctx, jetstream.WithSubjectFilter(r.workerSubject("*")))
	if err != nil {
		return nil, err
	}
	ids := slices.Sorted(maps.Keys(info.State.Subjects))
	for i := range ids {
		ids[i] = strings.TrimPrefix(ids[i], r.workerSubject(""))
	}
	return ids, nil
}
