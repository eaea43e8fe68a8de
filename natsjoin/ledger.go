package natsjoin

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/joinery/joinery/join"
)

// A ledger follows a selector, and knows which events of the stream it holds.
type ledger struct {
	entries []entry // ascending in both fields, but for the gone
	gone    int

	position uint64 // the last event received
	changed  bool   // since the last snapshot

	// What the running handler was given.
	kind      join.EventKind
	taken     []uint64 // the events, in slot order
	others    int      // how many handlers since the last event were given none
	published int
}

type entry struct {
	local uint64 // the selector's sequence number
	seq   uint64 // the stream's, or 0 once the event has gone
}

// pass notes an event as received. Those that a checkpoint lists as waiting come
// again from before its position.
func (l *ledger) pass(seq uint64) {
	l.position, l.changed, l.others = max(l.position, seq), true, 0
}

func (l *ledger) add(local, seq uint64) {
	l.pass(seq)
	l.entries = append(l.entries, entry{local, seq})
}

// begin notes that a handler is about to run.
func (l *ledger) begin(kind join.EventKind) { l.kind, l.taken, l.published = kind, l.taken[:0], 0 }

// remove notes values that leave. Not all need be events: some may have been Put.
func (l *ledger) remove(e join.Event) {
	handled := e.Kind != join.Drained && e.Kind != join.Discarded
	if handled {
		l.begin(e.Kind)
	}
	for _, local := range e.Seqs {
		i, ok := slices.BinarySearchFunc(l.entries, local, func(e entry, local uint64) int { return cmp.Compare(e.local, local) })
		if !ok {
			continue
		}
		if handled {
			l.taken = append(l.taken, l.entries[i].seq)
		}
		l.entries[i].seq, l.changed = 0, true
		l.gone++
	}
	if handled && len(l.taken) == 0 {
		l.others++
	}
	if l.gone > 64 && l.gone > len(l.entries)/2 {
		l.entries, l.gone = slices.DeleteFunc(l.entries, func(e entry) bool { return e.seq == 0 }), 0
	}
}

func (l *ledger) waiting() []uint64 {
	seqs := make([]uint64, 0, len(l.entries)-l.gone)
	for _, e := range l.entries {
		if e.seq != 0 {
			seqs = append(seqs, e.seq)
		}
	}
	return seqs
}

// id names what the running handler was given, within the stream.
func (l *ledger) id(partition int) string {
	var id []byte
	if len(l.taken) == 0 {
		id = strconv.AppendInt([]byte("-p"), int64(partition), 10)
		id = strconv.AppendUint(append(id, '-'), l.position, 10)
		id = strconv.AppendInt(append(id, '-'), int64(l.others), 10)
	}
	for _, seq := range l.taken {
		id = strconv.AppendUint(append(id, '-'), seq, 10)
	}
	if len(l.taken) > 6 {
		sum := sha256.Sum256(id)
		id = hex.AppendEncode([]byte("-h"), sum[:16])
	}
	return string(l.kind) + string(id)
}
