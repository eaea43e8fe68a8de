package groups

// A gap starts again when a rule changes a value, though that keeps its place and its other deadlines.
// The store has the time of the change, for the next selector too. Only values on the wall clock change.

import (
	"github.com/joinery/joinery/internal/clock"
	"github.com/joinery/joinery/internal/engine"
	"github.com/joinery/joinery/internal/hook"
	"github.com/joinery/joinery/internal/index"
)

// followChanges is called for each class of the rule.
func (g *grouper) followChanges(h *engine.Hooks) {
	in := g.all.in
	if g.Flush == FlushAfterLatest {
		h.OnChange(g.flushLater)
	}
	if g.Gap == 0 || !in.Has(hook.Changes) && !in.HasRenewed() {
		return
	}
	if g.renewals == nil {
		g.renewals = &index.Order{
			Lists: &in.Column(g.View).Lists,
			Less:  func(a, b Cell) bool { return in.RenewedAt(a) > in.RenewedAt(b) },
		}
	}
	h.OnChange(g.renew)
}

func (g *grouper) flushLater(c Cell) {
	if !g.all.in.IsWithheld(c) {
		(*g.byKey.Of(c)).noteFlushing()
	}
}

func (g *grouper) renew(c Cell) {
	in := g.all.in
	now := g.all.e.Wall().Now()
	if in.IsWithheld(c) { // and so in no pile
		in.Renew(c, now)
		return
	}
	p := *g.byKey.Of(c)
	t := p.partFor(c)
	t.trackRenewal(c, g.renewals.Remove)
	in.Renew(c, now)
	t.trackRenewal(c, g.renewals.Add)
}

// trackRenewal adds or removes a value of the part, if it has been changed.
func (t *part) trackRenewal(c Cell, addOrRemove func(*index.Queue, Cell)) {
	in := t.pile.all.in
	if in.RenewedAt(c) == 0 {
		return
	}
	addOrRemove(&t.renewed, c)
	t.Renewed = clock.Instant{}
	if latest := t.pile.renewals.First(&t.renewed); latest != 0 {
		t.Renewed = clock.WallInstant(in.RenewedAt(latest))
	}
}
