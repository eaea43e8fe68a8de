package join

// Values that pass the same casts and filters are treated alike by every
// pattern and rule. They form a class, for which all of that is worked out once,
// when its first member arrives. So the cost of a value depends only on the
// cases that can use its dynamic type.

import (
	"reflect"
	"slices"
)

type class struct {
	number int32
	typ    int   // for the matcher; -1 if it need not see these values
	views  []int // the slot views that accept them
	keys   []classKey

	single *pattern // the pattern that fires, if only one-slot patterns compete
	direct bool     // single is set, and the value need not even be stored
	ruled  bool     // stamp, discards or otherwise is set

	stamp     *rule
	discards  []*rule
	otherwise *rule
	crowds    []*crowd

	tally
}

type classKey struct {
	intern func(c int32) uint32
	table  keyTable
	at     int
}

// A kind holds the classes of one dynamic type.
type kind struct {
	dynamic reflect.Type
	id      uintptr // its key in input.kinds
	index   map[*filter]int
	filters []kindFilter      // a parent comes before its children
	passed  []byte            // scratch: by filter, 1 if the value passes
	few     []*class          // by passed as a binary number, if there are few filters
	classes map[string]*class // by passed, otherwise
	sole    *class            // the only class, if there are no filters
}

type kindFilter struct {
	*filter
	parent int // its index, or -1
}

// classify runs the filters on the value in cell c.
func (in *input) classify(c int32) *class {
	k := in.lastKind
	if in.dynamic {
		if t := in.values.dynamicType(c); k == nil || k.dynamic != t {
			k = in.kindOf(t)
		}
	} else if k == nil {
		k = in.kindOf(nil)
	}
	if k.sole != nil {
		return k.sole
	}
	bits := 0
	for i, f := range k.filters {
		k.passed[i], bits = 0, bits<<1
		if (f.parent < 0 || k.passed[f.parent] == 1) && f.keep(c) {
			k.passed[i], bits = 1, bits|1
		}
	}
	if k.few != nil {
		if k.few[bits] == nil {
			k.few[bits] = in.newClass(k)
		}
		return k.few[bits]
	}
	cls := k.classes[string(k.passed)]
	if cls == nil {
		cls = in.newClass(k)
		k.classes[string(k.passed)] = cls
	}
	return cls
}

func (in *input) kindOf(dynamic reflect.Type) *kind {
	// A map by the address of the type is several times as fast as one by Type.
	var id uintptr
	if dynamic != nil {
		id = reflect.ValueOf(dynamic).Pointer()
	}
	k := in.kinds[id]
	if k == nil {
		if k = in.newKind(dynamic); in.lastKind != nil {
			if in.kinds == nil {
				in.kinds = map[uintptr]*kind{in.lastKind.id: in.lastKind}
			}
			in.kinds[id] = k
		}
		k.id = id
	}
	in.lastKind = k
	return k
}

func (in *input) newKind(dynamic reflect.Type) *kind {
	k := &kind{dynamic: dynamic}
	for _, sv := range in.views {
		if sv.view.admits(dynamic) {
			k.add(sv.filter)
		}
	}
	for _, r := range in.rules {
		if r.slot.view.admits(dynamic) {
			k.add(r.slot.view.filter)
		}
	}
	switch n := len(k.filters); {
	case n > 5:
		k.passed, k.classes = make([]byte, n), map[string]*class{}
	case n > 0:
		k.passed, k.few = make([]byte, n), make([]*class, 1<<n)
	default:
		if k.sole = in.newClass(k); !in.dynamic {
			in.sole = k.sole
		}
	}
	return k
}

// add returns the index of f, adding it and its parents if they are new.
func (k *kind) add(f *filter) int {
	if f == nil {
		return -1
	}
	if i, ok := k.index[f]; ok {
		return i
	}
	parent := k.add(f.parent)
	if k.index == nil {
		k.index = map[*filter]int{}
	}
	k.index[f], k.filters = len(k.filters), append(k.filters, kindFilter{f, parent})
	return len(k.filters) - 1
}

// accepts reports whether the value just classified is in v and passes f.
func (k *kind) accepts(v *view, f *filter) bool {
	return v.admits(k.dynamic) && (f == nil || k.passed[k.index[f]] == 1)
}

func (in *input) newClass(k *kind) *class {
	s := in.sel
	cls := &class{number: int32(len(in.classes)), typ: in.matcherType(in.split(), k.dynamic)}
	contested := false
	for _, sv := range in.views {
		if k.accepts(sv.view, sv.filter) {
			cls.views = append(cls.views, sv.number)
			in.addKeys(cls, sv.keys)
			if contested = contested || sv.single == nil; cls.single == nil {
				cls.single = sv.single
			}
		}
	}
	if contested {
		cls.single = nil
	}

	var expire *boundRule
	for _, r := range in.rules {
		if !k.accepts(r.slot.view, r.slot.view.filter) {
			continue
		}
		switch {
		case r.kind == stampRule && cls.stamp == nil:
			cls.stamp = r.rule
		case r.kind == discardRule:
			cls.discards = append(cls.discards, r.rule)
		case r.kind == otherwiseRule && cls.otherwise == nil && len(cls.views) == 0:
			cls.otherwise = r.rule
		case r.kind == expireRule && (expire == nil || r.d < expire.d):
			expire = r
		case r.kind == evictRule, r.kind == evictPerKeyRule:
			cls.crowds = append(cls.crowds, in.crowdOf(r, cls))
		}
	}
	if expire != nil && cls.otherwise == nil {
		if cls.expiry = expire.wall; cls.stamp != nil {
			cls.expiry = expire.event
		}
	}
	cls.ruled = cls.stamp != nil || len(cls.discards) > 0 || cls.otherwise != nil
	cls.direct = cls.single != nil && !cls.ruled && s.watchers == nil

	s.mu.Lock()
	in.classes = append(in.classes, cls)
	s.mu.Unlock()
	if len(k.filters) > 0 {
		s.room += classRoom
		s.chores = s.chores || s.oversized()
	}
	return cls
}

func (in *input) addKeys(cls *class, keys []*key) {
	s := in.sel
	for _, k := range keys {
		col := in.column(k)
		if slices.ContainsFunc(cls.keys, func(ck classKey) bool { return ck.at == col.at }) {
			continue
		}
		if s.tables[col.keyType] == nil {
			s.tables[col.keyType] = k.newTable()
		}
		t := s.tables[col.keyType]
		cls.keys = append(cls.keys, classKey{k.bind(t), t, col.at})
	}
}
