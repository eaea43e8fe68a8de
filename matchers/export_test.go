package matchers

// IndexedWith is Indexed, but takes more than few slots or patterns for many.
func IndexedWith(few int) Factory {
	return func(spec Spec) Matcher { return newIndexed(spec, few) }
}
