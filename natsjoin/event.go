package natsjoin

import (
	"fmt"
	"hash/fnv"
	"net/url"
	"unicode/utf8"

	"github.com/nats-io/nats.go"
)

const (
	headerFormat = "Joinery-Format"
	headerKind   = "Joinery-Kind"
)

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
	return &nats.Msg{
		Subject: s.partitionSubject(s.partitionOf(key)), // only the hash of a key reaches it
		Header:  nats.Header{headerFormat: {format}, headerKind: {url.QueryEscape(kind)}},
		Data:    data,
	}, nil
}

func (r *remote) partitionOf(key string) int {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(key))
	return int(hash.Sum32() % uint32(r.partitions))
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
