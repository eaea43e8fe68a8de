package natsjoin

import (
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// A Codec turns events into bytes and back. The kind tells types apart, and may
// be any text. Its methods are called from many goroutines. For a kind that it does
// not know, Decode should return an error that wraps [ErrUnknownKind].
type Codec[E any] interface {
	Encode(e E) (kind string, data []byte, err error)
	Decode(kind string, data []byte) (E, error)
}

// JSON returns a codec for the dynamic types of the given samples:
//
//	natsjoin.JSON(map[string]Event{"order": Order{}, "payment": Payment{}})
//
// The names are stored with the events, so they must not change. Unexported fields
// are not stored, and neither are strings that are not UTF-8: use []byte for those.
func JSON[E any](kinds map[string]E) Codec[E] {
	c := &jsonCodec[E]{types: map[string]reflect.Type{}, kinds: map[reflect.Type]string{}}
	// A type with several names is written under the last, and read under any.
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		if t := reflect.TypeOf(kinds[kind]); t != nil {
			c.types[kind], c.kinds[t] = t, kind
		}
	}
	return c
}

type jsonCodec[E any] struct {
	types map[string]reflect.Type
	kinds map[reflect.Type]string
}

func (c *jsonCodec[E]) Encode(e E) (string, []byte, error) {
	kind, ok := c.kinds[reflect.TypeOf(e)]
	if !ok {
		return "", nil, fmt.Errorf("the JSON codec has no sample of type %T", e)
	}
	if isNilPointer(reflect.ValueOf(e)) {
		return "", nil, fmt.Errorf("a nil %T", e)
	}
	data, err := json.Marshal(e)
	return kind, data, err
}

func (c *jsonCodec[E]) Decode(kind string, data []byte) (e E, err error) {
	t, ok := c.types[kind]
	if !ok {
		return e, fmt.Errorf("%w: the JSON codec has no kind %q", ErrUnknownKind, kind)
	}
	v := reflect.New(t)
	if err := json.Unmarshal(data, v.Interface()); err != nil {
		return e, err
	}
	if isNilPointer(v.Elem()) {
		return e, fmt.Errorf("a null %v", t)
	}
	e, _ = reflect.TypeAssert[E](v.Elem())
	return e, nil
}

func isNilPointer(v reflect.Value) bool { return v.Kind() == reflect.Pointer && v.IsNil() }
