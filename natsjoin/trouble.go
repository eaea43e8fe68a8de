package natsjoin

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A trouble is a run of failures of one kind of work.
type trouble struct {
	what        string
	since, told time.Time
}

// note logs a warning at the first failure, and an error after each lease without a
// success. A nil error is one.
func (r *remote) note(ctx context.Context, t *trouble, err error) {
	switch now := time.Now(); {
	case err == nil:
		t.since = time.Time{}
	case ctx.Err() != nil: // the work is being given up
	case t.since.IsZero():
		t.since, t.told = now, now
		r.log.WarnContext(ctx, "natsjoin: "+t.what+" failed; retrying", "error", err)
	case now.Sub(t.told) >= r.lease:
		t.told = now
		r.log.ErrorContext(ctx, "natsjoin: "+t.what+" keeps failing",
			"for", now.Sub(t.since).Round(time.Second), "error", err, "remedy", remedy(err))
	}
}

// The server's codes that the client has no names for.
const (
	accountFull  jetstream.ErrorCode = 10002
	noResources  jetstream.ErrorCode = 10023
	serverFull   jetstream.ErrorCode = 10047
	streamIsFull jetstream.ErrorCode = 10077
)

func codeOf(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

func remedy(err error) string {
	switch code := codeOf(err); {
	case code == accountFull || code == noResources || code == serverFull:
		return "the storage of the account or the server is full: raise its limit, call Stream.Trim, and bound the stream with Config.MaxBytes"
	case code == streamIsFull:
		return "the stream is at a limit: raise it, or call Stream.Trim and see in Stream.Status that workers keep up"
	case code == jetstream.JSErrCodeMaximumConsumersLimit:
		return "raise max_consumers of the stream or the account above the number of partitions"
	case errors.Is(err, jetstream.ErrStreamNotFound), errors.Is(err, jetstream.ErrBucketNotFound):
		return "a stream of the join has been deleted: restore it, or restart the workers so that Open makes it anew"
	case errors.Is(err, nats.ErrDisconnected):
		return "no server can be reached: check the servers and the network"
	default:
		return "check that the streams of the join have leaders, and that this user may use them and the JetStream API"
	}
}
