package index

// Excess tells when an index is worth building again to give back memory. It is roughly how many
// values the index has grown for, less sparseness times those that wait.
type Excess int

const (
	// sparseness is how many times too large an index may be.
	sparseness = 16
	// SpareCapacity is the capacity that is not worth building the index again for.
	SpareCapacity = 8192
	// ClassWeight is the weight of a class, in values. Many filters can make many classes.
	ClassWeight = 4
	// cached is about how many waiting values the processor's nearest caches hold.
	cached = 1 << 14
)

// AddCells is called when the index has grown for n more values.
func (e *Excess) AddCells(n int) { *e += Excess(n) }

// AddClass is called when it has one more class.
func (e *Excess) AddClass() { *e += ClassWeight }

// AddWaiting changes the number of the values that wait.
func (e *Excess) AddWaiting(n int) { *e -= Excess(sparseness * n) }

// IsLarge reports whether the index has grown for over sparseness times the values that wait.
// Those removed since it was full then pay for building it again, and hardly notice.
func (e Excess) IsLarge() bool { return e >= SpareCapacity }

// MissesCache reports whether too many values wait for the nearest caches, roughly.
func (e Excess) MissesCache() bool { return e < -sparseness*cached }
