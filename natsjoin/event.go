package natsjoin

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"hash/fnv"
	"net/url"
	"strconv"
	"unicode/utf8"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	headerFormat = "Joinery-Format"
	headerKind   = "Joinery-Kind"
)

// Publish stores e, and returns nil once the server has confirmed that. It retries
// through a lost connection until ctx ends, and its retries store e only once.
// After an error e may or may not be stored.
func (s *Stream[E]) Publish(ctx context.Context, e E) error {
	msg, err := s.Message(e)
	if err != nil {
		return err
	}
	return s.publish(ctx, msg, rand.Text())
}

// Message returns what Publish would send. It is for publishing asynchronously, or
// with a message id that outlasts the process.
func (s *Stream[E]) Message(e E) (*nats.Msg, error) {
	kind, data, err := s.cfg.Codec.Encode(e)
	if err != nil {
		return nil, s.failure(fmt.Errorf("encoding an event: %w", err))
	}
	key := s.cfg.Key(e)
	if !utf8.ValidString(key) {
		// JSON would quietly make different keys equal.
		if back, err := s.cfg.Codec.Decode(kind, data); err != nil || s.cfg.Key(back) != key {
			return nil, s.failure(fmt.Errorf("the key %q is not UTF-8, and the codec does not keep it; hold it in a []byte", key))
		}
	}
	// Only the hash of a key reaches the subject.
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(key))
	return &nats.Msg{
		Subject: s.subject(strconv.Itoa(int(hash.Sum32() % uint32(s.partitions)))),
		Header:  nats.Header{headerFormat: {format}, headerKind: {url.QueryEscape(kind)}},
		Data:    data,
	}, nil
}

// publish sends msg until it is stored, under an id that makes repeats harmless.
func (r *remote) publish(ctx context.Context, msg *nats.Msg, id string) error {
	unclaimed := 0
	err := r.retry(ctx, "publishing", func(ctx context.Context) error {
		_, err := r.js.PublishMsg(ctx, msg, jetstream.WithMsgID(id))
		var refusal *jetstream.APIError
		switch {
		case errors.Is(err, nats.ErrMaxPayload), errors.Is(err, nats.ErrBadSubject),
			errors.As(err, &refusal) && isFinal(refusal):
			return permanent{err}
		case errors.Is(err, jetstream.ErrNoStreamResponse):
			// Either no stream takes the subject, or its server is just leaving.
			if _, lookup := r.js.StreamNameBySubject(ctx, msg.Subject); !errors.Is(lookup, jetstream.ErrStreamNotFound) {
				unclaimed = 0
			} else if unclaimed++; unclaimed == 2 {
				return permanent{fmt.Errorf("no stream takes the subject: %w", err)}
			}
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

// A record is an event as stored.
type record struct {
	seq     uint64
	header  nats.Header
	data    []byte
	removed bool // the stream no longer has it
}

func (s *Stream[E]) decode(r record) (e E, err error) {
	if r.removed {
		return e, ErrRemoved
	}
	if found := r.header.Get(headerFormat); found != format {
		return e, wrongFormat("the event", found)
	}
	kind, err := url.QueryUnescape(r.header.Get(headerKind))
	if err != nil {
		return e, err
	}
	return s.cfg.Codec.Decode(kind, r.data)
}
