package natsjoin

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/joinery/joinery/join"
)

// A Partition is one worker's turn at owning one partition. Only its handlers may
// call its methods.
type Partition[E any] struct {
	// Number counts from 0.
	Number int
	// Events has the partition's events in their order. Split it with [join.As].
	Events join.Source[E]

	turn *turn[E]
}

// A call is the running of one handler.
type call struct {
	// For a handler that the selector does not run: what it is given, and why.
	kind string
	seqs []uint64

	published int
	failed    []result
}

// A result is a message of a handler, with its id.
type result struct {
	msg *nats.Msg
	id  string
}

// MatchID names the match that the running handler was given; for the handler of a
// rule or of a [Fault], it names the events. It is the same when another owner runs
// that handler again, and differs between matches, also of different streams. It
// has only letters, digits and -.
func (p *Partition[E]) MatchID() string {
	t := p.turn
	kind, seqs := t.call.kind, t.call.seqs
	if kind == "" {
		why, taken := t.join.Handling()
		kind, seqs = string(why), taken
	}
	var id []byte
	if len(seqs) == 0 { // its values were Put, or came from a channel
		id = fmt.Appendf(nil, "-p%d-%d-%d", p.Number, max(t.position, t.current), t.others+1)
	}
	for _, seq := range seqs {
		id = strconv.AppendUint(append(id, '-'), seq, 10)
	}
	if len(seqs) > 6 {
		sum := sha256.Sum256(id)
		id = hex.AppendEncode([]byte("-h"), sum[:16])
	}
	return t.stream.id + "-" + kind + string(id)
}

// Publish stores a result in whichever stream takes the subject, with the
// [Partition.MatchID] as its message id. So a handler that runs again, within that
// stream's duplicate window, stores nothing more. A handler's further calls get ids
// of their own, unless they repeat the subject and data of one that failed.
//
// Publish retries through a lost connection until ctx ends or the lease runs out.
// When Run is stopping it has up to two seconds more, so that the handler can finish.
func (p *Partition[E]) Publish(ctx context.Context, subject string, data []byte) error {
	return p.send(ctx, &nats.Msg{Subject: subject, Data: data})
}

// Emit stores an event in this stream, in the partition of its key, as
// [Partition.Publish] stores a result: once, however often the handler runs.
// It is the way to Put a value that outlasts the owner.
func (p *Partition[E]) Emit(ctx context.Context, e E) error {
	msg, err := p.turn.stream.Message(e)
	if err != nil {
		return err
	}
	return p.send(ctx, msg)
}

func (p *Partition[E]) send(ctx context.Context, msg *nats.Msg) error {
	t, c := p.turn, &p.turn.call
	var id string
	if i := slices.IndexFunc(c.failed, func(r result) bool { return sameMessage(r.msg, msg) }); i >= 0 {
		id = c.failed[i].id
		c.failed = slices.Delete(c.failed, i, i+1)
	} else {
		id = p.MatchID()
		c.published++
		if c.published > 1 {
			id += "-n" + strconv.Itoa(c.published)
		}
	}
	ctx, cancel := t.sparing(ctx)
	defer cancel()
	err := t.stream.publish(ctx, msg, id, func(ctx context.Context, _ time.Time) error {
		if t.lapsed() {
			return permanent{errLapsed}
		}
		return ctx.Err()
	})
	if err != nil {
		msg.Data = slices.Clone(msg.Data)
		c.failed = append(c.failed, result{msg, id})
	}
	return err
}

func sameMessage(a, b *nats.Msg) bool {
	return a.Subject == b.Subject && slices.Equal(a.Data, b.Data) && a.Header.Get(headerKind) == b.Header.Get(headerKind)
}

// sparing returns a context that ends with ctx, or a while later if the turn has ended too.
func (t *turn[E]) sparing(ctx context.Context) (context.Context, context.CancelFunc) {
	spared, expire := context.WithoutCancel(ctx), func() {}
	if deadline, ok := ctx.Deadline(); ok && t.ctx.Err() == nil {
		spared, expire = context.WithDeadline(spared, deadline)
	}
	spared, cancel := context.WithCancel(spared)
	giveUp := func() {
		if t.grace.Err() != nil || t.ctx.Err() == nil && errors.Is(ctx.Err(), context.Canceled) {
			cancel()
		}
	}
	giveUp()
	stop, stopGrace := context.AfterFunc(ctx, giveUp), context.AfterFunc(t.grace, cancel)
	return spared, func() { stop(); stopGrace(); cancel(); expire() }
}
