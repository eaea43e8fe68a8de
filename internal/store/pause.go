package store

// A Pause is one reason not to listen to a store's channel.
type Pause struct {
	// Queue has it stop the values of Put too.
	Queue bool
	// Full says that it is on because too many values wait.
	Full bool
	// Reason completes a sentence about the source, for when its selector has stalled.
	Reason func() string
	// Retry, unless nil, asks whether the pause still applies, and calls Set.
	Retry func()

	on   bool
	tell func()
}

// On reports the last argument of Set.
func (p *Pause) On() bool { return p.on }

// Set turns the pause on or off, and tells its selector if that is a change. It also does
// each time that a Full one is set on, since there may now be a value that can make room.
func (p *Pause) Set(on bool) {
	changed := on != p.on
	p.on = on
	if changed || on && p.Full {
		p.tell()
	}
}

// Pauses is all those that one selector has for a store.
type Pauses []*Pause

// Add adds a pause that is off. Tell is for its Set, and must call Apply.
func (ps *Pauses) Add(p *Pause, tell func()) {
	p.tell = tell
	*ps = append(*ps, p)
}

// Apply stops and starts the two inlets of a store. It reports whether any pause is on, and
// whether a Full one is.
func (ps Pauses) Apply(st *Store) (paused, full bool) {
	queue := false
	for _, p := range ps {
		paused = paused || p.on
		queue = queue || p.on && p.Queue
		full = full || p.on && p.Full
	}
	st.Pause(ViaChannel, paused)
	st.Pause(ViaQueue, queue)
	return paused, full
}

// Retry has each pause that is on look at its condition again.
func (ps Pauses) Retry() {
	for _, p := range ps {
		if p.on && p.Retry != nil {
			p.Retry()
		}
	}
}

// Reason returns that of a pause that is on. Being full comes first, since the source would
// stay paused whatever became of the others.
func (ps Pauses) Reason() (reason string) {
	for _, p := range ps {
		if p.on && (p.Full || reason == "") {
			reason = p.Reason()
		}
	}
	return reason
}
