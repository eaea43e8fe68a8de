package engine

// Otherwise describes Source.Otherwise.
type Otherwise struct {
	On
	Handler Handler
}

// install leaves it to class.finish to drop the rule from a class that is accepted.
func (r *Otherwise) install(at *installed) {
	at.in.otherwise = true
	at.in.cover(r.View, true, func(cls *class) {
		if cls.otherwise == nil {
			cls.otherwise = r
		}
	})
}
