package natsjoin

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Publish stores e, and returns nil once the server has confirmed that. It retries
// through a lost connection or a full stream until ctx ends, and stores e only once.
// So if a try got no answer, it gives up when the stream's duplicate window closes.
// After an error e may or may not be stored.
//
// A handler should call [Partition.Emit] instead.
func (s *Stream[E]) Publish(ctx context.Context, e E) error {
	msg, err := s.Message(e)
	if err != nil {
		return err
	}
	return s.publish(ctx, msg, rand.Text(), s.withinWindow)
}

// withinWindow refuses a try that the server might not know for a repeat.
func (r *remote) withinWindow(ctx context.Context, unanswered time.Time) error {
	if unanswered.IsZero() {
		return nil
	}
	info, err := r.events.Info(ctx)
	if err != nil {
		return err
	}
	if window := info.Config.Duplicates; time.Since(unanswered) > window-min(patience, window/4) {
		return permanent{fmt.Errorf("a try got no answer, and another could store the event twice, "+
			"since the stream's duplicate window is %v", window)}
	}
	return nil
}

// publish sends msg until it is stored, under an id that makes repeats harmless. Before
// each try it asks may, with the time of the first that got no answer, if one did.
func (r *remote) publish(ctx context.Context, msg *nats.Msg, id string, may func(context.Context, time.Time) error) error {
	var unanswered time.Time
	unclaimed := 0
	err := r.retry(ctx, "publishing", func(ctx context.Context) error {
		if err := may(ctx, unanswered); err != nil {
			return err
		}
		sent := time.Now()
		_, err := r.js.PublishMsg(ctx, msg, jetstream.WithMsgID(id), jetstream.WithRetryAttempts(0))
		var refusal *jetstream.APIError
		switch {
		case errors.Is(err, nats.ErrMaxPayload), errors.Is(err, nats.ErrBadSubject),
			errors.As(err, &refusal) && isFinal(refusal):
			return permanent{err}
		case errors.Is(err, jetstream.ErrNoStreamResponse):
			// Either no stream takes the subject, or its server is just leaving.
			if _, lookup := r.js.StreamNameBySubject(ctx, msg.Subject); !errors.Is(lookup, jetstream.ErrStreamNotFound) {
				unclaimed = 0
			} else {
				unclaimed++
				if unclaimed == 6 {
					return permanent{fmt.Errorf("no stream takes the subject: %w", err)}
				}
			}
		case refusal == nil && unanswered.IsZero():
			unanswered = sent
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("natsjoin: publishing to %q: %w", msg.Subject, err)
	}
	return nil
}

// isFinal reports whether the server would refuse the same message again. It does
// not for a stream that is full, or that is still storing an earlier attempt (409).
func isFinal(e *jetstream.APIError) bool { return e.Code == 400 }
