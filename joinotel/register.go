package joinotel

import (
	"fmt"
	"reflect"
	"sync"
	"unicode/utf8"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/metric/embedded"
	"go.opentelemetry.io/otel/metric/noop"
)

const scope = "github.com/joinery/joinery/joinotel"

// register reports a selector or an actor, as kind says. Declare makes its instruments,
// and returns the callback that observes them.
func register(provider metric.MeterProvider, kind, name string, declare func(*instruments) metric.Callback) (metric.Registration, error) {
	if name == "" {
		return nil, fmt.Errorf("joinotel: the %s's name is empty", kind)
	}
	if !utf8.ValidString(name) {
		return nil, fmt.Errorf("joinotel: the %s's name %q is not valid UTF-8", kind, name)
	}
	meter := orGlobal(provider).Meter(scope)
	release, ok := claim{meter, kind, name}.take()
	if !ok {
		return nil, fmt.Errorf("joinotel: the %s %q is already registered; unregister it first, or use another name", kind, name)
	}
	in := &instruments{meter: meter}
	callback, err := in.register(declare(in))
	if err != nil {
		release()
		return nil, fmt.Errorf("joinotel: registering the %s %q: %w", kind, name, err)
	}
	// Only once, or a second call would release the name of whoever has taken it since.
	return &registration{unregister: sync.OnceValue(func() error {
		defer release()
		return callback.Unregister()
	})}, nil
}

// orGlobal takes a nil pointer for nil too, which is what a program has that sets up
// its *MeterProvider only if a flag asks for it.
func orGlobal(provider metric.MeterProvider) metric.MeterProvider {
	if v := reflect.ValueOf(provider); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return otel.GetMeterProvider()
	}
	return provider
}

type registration struct {
	embedded.Registration
	unregister func() error
}

func (r *registration) Unregister() error { return r.unregister() }

// A claim is a name in use. The SDK would add up two selectors of one name without a word,
// and their counters would go down when one was unregistered.
type claim struct {
	meter      metric.Meter // a provider gives the same one each time
	kind, name string
}

var claims sync.Map // a set of claim

// take reports whether the name was free.
func (c claim) take() (release func(), ok bool) {
	// The meters of all no-op providers are equal, and one that is not comparable cannot be a key.
	if _, off := c.meter.(noop.Meter); off || !reflect.ValueOf(c.meter).Comparable() {
		return func() {}, true
	}
	if _, taken := claims.LoadOrStore(c, nil); taken {
		return nil, false
	}
	return func() { claims.Delete(c) }, true
}
