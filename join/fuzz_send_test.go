package join_test

// How a player draws SendTo rules, and is the slow reader of their channels.

import (
	"cmp"
	"fmt"
	"testing/synctest"

	"github.com/joinery/joinery/join"
)

type outlet struct {
	out        chan item // what was sent
	unbuffered chan item // if not nil, sends go to this, and a reader passes them on to out
}

func makeOutlet(unbuffered bool) (outlet, modelOutlet) {
	o := outlet{out: make(chan item, 2)}
	if unbuffered {
		o.unbuffered = make(chan item)
		return o, modelOutlet{}
	}
	return o, modelOutlet{room: cap(o.out)}
}

func (o outlet) channel() chan item { return cmp.Or(o.unbuffered, o.out) }

// sent returns what is in the channel, and leaves it there.
func (o outlet) sent() (sent []int) {
	for range len(o.out) {
		v := <-o.out
		sent = append(sent, v.id)
		o.out <- v
	}
	return sent
}

func (p *player) sendTo(s *modelSend) join.Case {
	return p.view(s.modelView).SendTo(p.outlets[s.outlet].channel())
}

// addSends gives some selectors one or two more SendTo rules, on any source, view and channel.
func (p *player) addSends(mc *modelCases) (added []*modelSend) {
	for range []int{0, 0, 0, 0, 1, 2}[p.extra(6)] {
		s := &modelSend{modelView{source: p.extra(modelSources), filter: p.extra(3)}, p.extra(modelOutlets)}
		r := &mc.rules[s.source]
		r.sends, added = append(r.sends, s), append(added, s)
	}
	return added
}

// read makes room for one more send on a channel, if the last has been made.
func (p *player) read() {
	i := p.extra(modelOutlets)
	if m := p.models[0]; len(m.outlets[i].sent) == 0 && m.outlets[i].room > 0 {
		i = 0 // there is nothing to do on the other
	}
	o := p.outlets[i]
	arrived := len(o.out) > 0
	if arrived {
		id := (<-o.out).id
		p.taken = append(p.taken, id)
		p.tell(fmt.Sprint("take ", id), func(m *model) {
			out := &m.outlets[i]
			m.wrong = out.sent[0] != id
			out.sent = out.sent[1:]
		})
	}
	if o.unbuffered != nil && (arrived || p.models[0].outlets[i].room == 0) {
		go func() {
			select {
			case v := <-o.unbuffered:
				o.out <- v
			case <-p.Context().Done():
			}
		}()
		synctest.Wait()
	} else if !arrived {
		return
	}
	p.tell(fmt.Sprint("room for a send on ", i), func(m *model) {
		m.outlets[i].room++
		if p.background != nil {
			m.turns = nil // a blocked send is not ready, and the reader may wake any
		}
	})
}
