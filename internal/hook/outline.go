package hook

// An Outline says which sorts of hook a class has, and spares each value a look at its Set.
type Outline struct {
	OnSettle            []Tracker
	OnAdmit, OnEligible bool // there is more to do when a value reaches that phase
	Stamped, MayHold    bool
	SeesArrivals        bool // it has hooks of OnArrival
	Screened            bool // it has stamps, checks, screens or holds
}

// Outline is asked when all covers are attached. It also reports whether one of them must have
// an arrival admitted before it is offered.
func (s *Set[H]) Outline() (o Outline, admitFirst bool) {
	o.Stamped = s.Stamp != nil
	o.MayHold = len(s.Holds) > 0 || s.LastScreen != nil
	o.OnSettle = s.Trackers[Settled]
	o.OnAdmit = o.Stamped || o.MayHold || len(s.Trackers[Admitted]) > 0
	o.OnEligible = o.MayHold || len(s.Trackers[Eligible]) > 0
	o.SeesArrivals = len(s.Arrivals) > 0
	asks := o.Stamped || o.MayHold || len(s.Checks) > 0
	o.Screened = asks || len(s.Screens) > 0
	return o, asks || o.SeesArrivals || s.admitsFirst
}
