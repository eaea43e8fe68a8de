package natsjoin

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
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
// later than the server does. Checkpoints are safe even if that fails. A renewal
// names the entry that it replaces, so a late one cannot bring a worker back.
type presence struct {
	remote *remote
	id     string
	entry  uint64 // its sequence number
	epoch  time.Time
	until  atomic.Int64 // the end of the lease, since epoch
}

var errLapsed = errors.New("the lease ran out")

var notInToken = regexp.MustCompile(`[^A-Za-z0-9_-]`)

func (p *presence) enter(ctx context.Context, r *remote) error {
	host, _ := os.Hostname()
	p.id = fmt.Sprintf("%s-%d-%s", notInToken.ReplaceAllString(host, "_"), os.Getpid(), rand.Text()[:12])
	p.remote, p.epoch = r, time.Now()
	return r.retry(ctx, "joining the workers", p.renew)
}

func (p *presence) renew(ctx context.Context) error {
	r, start, entered := p.remote, time.Since(p.epoch), p.until.Load() != 0
	subject := r.workerSubject(p.id)
	replace := func() (*jetstream.PubAck, error) {
		return r.js.Publish(ctx, subject, nil, jetstream.WithExpectLastSequencePerSubject(p.entry), jetstream.WithRetryAttempts(0))
	}
	ack, err := replace()
	if code := codeOf(err); code == jetstream.JSErrCodeStreamWrongLastSequence || code == jetstream.JSErrCodeStreamWrongLastSequenceConstant {
		// A renewal that got no answer may have been stored.
		switch msg, err := r.workers.GetLastMsgForSubject(ctx, subject); {
		case err == nil:
			p.entry = msg.Sequence
		case !errors.Is(err, jetstream.ErrMsgNotFound):
			return err
		case entered:
			p.until.Store(-1)
			return errLapsed
		default:
			p.entry = 0
		}
		ack, err = replace()
	}
	if err != nil {
		return err
	}
	p.entry = ack.Sequence
	if entered && p.lapsed() {
		return errLapsed // handlers may have stopped for it
	}
	p.until.Store(int64(start + r.lease))
	return nil
}

func (p *presence) left() time.Duration { return time.Duration(p.until.Load()) - time.Since(p.epoch) }

func (p *presence) lapsed() bool { return p.left() <= 0 }

// keep renews the lease until it lapses or ctx ends.
func (p *presence) keep(ctx context.Context) (err error) {
	r, t := p.remote, trouble{what: "renewing the lease"}
	for pause := r.lease / 5; sleep(ctx, min(pause, p.left())); {
		if p.lapsed() {
			r.log.ErrorContext(ctx, "natsjoin: the lease ran out; joining again", "error", err, "remedy", lapseRemedy(err))
			return errLapsed
		}
		brief, cancel := context.WithTimeout(ctx, min(r.lease/3, p.left()))
		err = r.try(brief, p.renew)
		cancel()
		if isPermanent(err) {
			return r.failure(err)
		}
		r.note(ctx, &t, err)
		if err == nil {
			pause = r.lease / 5
		} else {
			pause = r.lease / 20
		}
	}
	return ctx.Err()
}

func lapseRemedy(err error) string {
	if err == nil || errors.Is(err, errLapsed) {
		return "the process or the server stood still for longer than the lease: find out why, or use a longer lease"
	}
	return remedy(err)
}

// leave spares the others the wait for the lease, if the server can be reached.
func (p *presence) leave(ctx context.Context) {
	r := p.remote
	_ = r.try(context.WithoutCancel(ctx), func(ctx context.Context) error {
		return r.workers.Purge(ctx, jetstream.WithPurgeSubject(r.workerSubject(p.id)))
	})
}

// present returns the ids of the live workers, sorted. The stream's leader answers.
func (r *remote) present(ctx context.Context) ([]string, error) {
	info, err := r.workers.Info(ctx, jetstream.WithSubjectFilter(r.workerSubject("*")))
	if err != nil {
		return nil, err
	}
	r.setClock(info.TimeStamp)
	ids := slices.Sorted(maps.Keys(info.State.Subjects))
	for i := range ids {
		ids[i] = strings.TrimPrefix(ids[i], r.workerSubject(""))
	}
	return ids, nil
}
