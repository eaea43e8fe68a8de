package joinotel

import (
	"errors"

	"go.opentelemetry.io/otel/metric"
)

// instruments makes the instruments of one callback, and keeps any errors for register.
type instruments struct {
	meter metric.Meter
	all   []metric.Observable
	err   error
}

// counter makes an instrument for a number that only grows.
func (in *instruments) counter(name, unit, description string) metric.Int64Observable {
	made, err := in.meter.Int64ObservableCounter(name, metric.WithUnit(unit), metric.WithDescription(description))
	in.add(made, err)
	return made
}

// level makes an instrument for a number that goes up and down, and whose sum has a meaning.
func (in *instruments) level(name, unit, description string) metric.Int64Observable {
	made, err := in.meter.Int64ObservableUpDownCounter(name, metric.WithUnit(unit), metric.WithDescription(description))
	in.add(made, err)
	return made
}

// seconds makes an instrument for a time or an age.
func (in *instruments) seconds(name, description string) metric.Float64Observable {
	made, err := in.meter.Float64ObservableGauge(name, metric.WithUnit("s"), metric.WithDescription(description))
	in.add(made, err)
	return made
}

func (in *instruments) add(made metric.Observable, err error) {
	in.all = append(in.all, made)
	in.err = errors.Join(in.err, err)
}

// register has the meter call observe at each collection. After an error it does not.
func (in *instruments) register(observe metric.Callback) (metric.Registration, error) {
	if in.err != nil {
		return nil, in.err
	}
	callback, err := in.meter.RegisterCallback(observe, in.all...)
	if err != nil && callback != nil {
		// The SDK registers the callback even if it refuses some of the instruments.
		return nil, errors.Join(err, callback.Unregister())
	}
	return callback, err
}
