package joinotel_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/metric/noop"
	sdk "go.opentelemetry.io/otel/sdk/metric"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

func idleSelector(t *testing.T) *join.Selector {
	s, err := join.New(take(join.Values[int]()))
	require.NoError(t, err)
	return s
}

func TestBadInput(t *testing.T) {
	g := newTarget(t)
	_, err := joinotel.RegisterSelector(g.provider, "s", nil)
	assert.EqualError(t, err, "joinotel: the selector is nil")
	_, err = joinotel.RegisterActor[int, int](g.provider, "a", nil)
	assert.EqualError(t, err, "joinotel: the actor is nil")
	for name, want := range map[string]string{"": "name is empty", "a\xff": `name "a\xff" is not valid UTF-8`} {
		_, err = joinotel.RegisterSelector(g.provider, name, idleSelector(t))
		assert.EqualError(t, err, "joinotel: the selector's "+want)
		_, err = joinotel.RegisterActor(g.provider, name, spawn(t, nil))
		assert.EqualError(t, err, "joinotel: the actor's "+want)
	}
	assert.Empty(t, g.scrape())
}

func TestANilProviderIsTheGlobalOne(t *testing.T) {
	g := newTarget(t)
	otel.SetMeterProvider(g.provider)
	defer otel.SetMeterProvider(noop.NewMeterProvider())
	for _, provider := range []metric.MeterProvider{nil, (*sdk.MeterProvider)(nil)} {
		r, err := joinotel.RegisterSelector(provider, "s", idleSelector(t))
		require.NoError(t, err)
		assert.Equal(t, values{"s/int": 0}, g.scrape().values("source_waiting"))
		require.NoError(t, r.Unregister())
	}
}

func TestANameIsTakenUntilItIsUnregistered(t *testing.T) {
	g := newTarget(t)
	_, first := g.register("s", take(join.Values(1).Named("first")))
	g.register("other", take(join.Values(1)))
	_, err := joinotel.RegisterSelector(g.provider, "s", idleSelector(t))
	require.ErrorContains(t, err, `the selector "s" is already registered`)
	assert.Equal(t, values{"s/first": 1, "other/int": 1}, g.scrape().values("source_queued"))

	require.NoError(t, first.Unregister())
	assert.Equal(t, values{"other/int": 1}, g.scrape().values("source_queued"))

	g.register("s", take(join.Values(1).Named("second")))
	require.NoError(t, first.Unregister())
	assert.Equal(t, values{"s/second": 1, "other/int": 1}, g.scrape().values("source_queued"))
	_, err = joinotel.RegisterSelector(g.provider, "s", idleSelector(t))
	assert.Error(t, err, "unregistering the first twice must not free the name of the second")
}

func TestANameIsFreeForAnActorAndOnAnotherProvider(t *testing.T) {
	g, other := newTarget(t), newTarget(t)
	g.register("s", take(join.Values(1)))
	other.register("s", take(join.Values(1, 2)))
	r, err := joinotel.RegisterActor(g.provider, "s", spawn(t, nil))
	require.NoError(t, err)
	_, err = joinotel.RegisterActor(g.provider, "s", spawn(t, nil))
	assert.ErrorContains(t, err, `the actor "s" is already registered`)
	assert.Equal(t, values{"s/int": 1}, g.scrape().values("source_queued"))
	assert.Equal(t, values{"s/int": 2}, other.scrape().values("source_queued"))
	assert.NoError(t, r.Unregister())
}

// fixedProvider always gives one meter.
type fixedProvider struct {
	noop.MeterProvider
	meter metric.Meter
}

func (p fixedProvider) Meter(string, ...metric.MeterOption) metric.Meter { return p.meter }

func TestMetersThatCannotBeToldApartTakeAnyName(t *testing.T) {
	type uncomparable struct {
		noop.Meter
		_ []int
	}
	for _, provider := range []metric.MeterProvider{noop.NewMeterProvider(), fixedProvider{meter: uncomparable{}}} {
		first, err := joinotel.RegisterSelector(provider, "s", idleSelector(t))
		require.NoError(t, err)
		second, err := joinotel.RegisterSelector(provider, "s", idleSelector(t))
		require.NoError(t, err)
		assert.NoError(t, first.Unregister())
		assert.NoError(t, second.Unregister())
	}
}

// faultyMeter does its work, and returns an error too, as the SDK's does.
type faultyMeter struct {
	metric.Meter
	gaugeErr, callbackErr error
}

func (m *faultyMeter) Float64ObservableGauge(name string, opts ...metric.Float64ObservableGaugeOption) (metric.Float64ObservableGauge, error) {
	gauge, _ := m.Meter.Float64ObservableGauge(name, opts...)
	return gauge, m.gaugeErr
}

func (m *faultyMeter) RegisterCallback(f metric.Callback, instruments ...metric.Observable) (metric.Registration, error) {
	r, _ := m.Meter.RegisterCallback(f, instruments...)
	return r, m.callbackErr
}

func TestAFailureLeavesNothingRegistered(t *testing.T) {
	for _, meter := range []*faultyMeter{{gaugeErr: assert.AnError}, {callbackErr: assert.AnError}} {
		g := newTarget(t)
		meter.Meter = g.provider.Meter("test")
		_, err := joinotel.RegisterSelector(fixedProvider{meter: meter}, "s", idleSelector(t))
		require.ErrorIs(t, err, assert.AnError)
		assert.Empty(t, g.scrape())

		meter.gaugeErr, meter.callbackErr = nil, nil
		r, err := joinotel.RegisterSelector(fixedProvider{meter: meter}, "s", idleSelector(t))
		require.NoError(t, err)
		assert.NoError(t, r.Unregister())
	}
}
