package joinotel_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/metric"
	sdk "go.opentelemetry.io/otel/sdk/metric"
	"go.uber.org/goleak"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A target is a provider with a Prometheus exporter.
type target struct {
	t        *testing.T
	provider *sdk.MeterProvider
	handler  http.Handler
	server   *httptest.Server // nil in a synctest bubble, which a socket would keep from being idle
}

func newTarget(t *testing.T) *target {
	registry := prometheus.NewRegistry()
	reader, err := exporter.New(exporter.WithRegisterer(registry))
	require.NoError(t, err)
	return &target{
		t:        t,
		provider: sdk.NewMeterProvider(sdk.WithReader(reader)),
		handler:  promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
	}
}

// listen has later scrapes go over HTTP.
func (g *target) listen() *target {
	g.server = httptest.NewServer(g.handler)
	g.t.Cleanup(g.server.Close)
	return g
}

// register reports a new selector until the test ends.
func (g *target) register(name string, cases ...join.Case) (*join.Selector, metric.Registration) {
	s, err := join.New(cases...)
	require.NoError(g.t, err)
	r, err := joinotel.RegisterSelector(g.provider, name, s)
	require.NoError(g.t, err)
	g.t.Cleanup(func() { assert.NoError(g.t, r.Unregister()) })
	return s, r
}

func (g *target) get() *http.Response {
	if g.server == nil {
		recorder := httptest.NewRecorder()
		g.handler.ServeHTTP(recorder, httptest.NewRequest(http.MethodGet, "/", nil))
		return recorder.Result()
	}
	response, err := g.server.Client().Get(g.server.URL)
	require.NoError(g.t, err)
	return response
}

func (g *target) scrape() scrape {
	response := g.get()
	body, err := io.ReadAll(response.Body)
	require.NoError(g.t, err)
	require.NoError(g.t, response.Body.Close())
	require.Equal(g.t, http.StatusOK, response.StatusCode, "%s", body)
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(string(body)))
	require.NoError(g.t, err)
	delete(families, "target_info")
	return families
}

type scrape map[string]*dto.MetricFamily

// values has the samples of a metric by their labels, as in "selector/source".
type values = map[string]float64

func (s scrape) values(name string) values {
	found := values{}
	for _, sample := range s["joinery_"+name].GetMetric() {
		var path []string
		for _, kind := range []string{"actor", "selector", "source", "pattern", "slot"} {
			for _, label := range sample.GetLabel() {
				if label.GetName() == "joinery_"+kind+"_name" {
					path = append(path, label.GetValue())
				}
			}
		}
		found[strings.Join(path, "/")] = sample.GetCounter().GetValue() + sample.GetGauge().GetValue()
	}
	return found
}

func ignore[T any](T) error { return nil }

// take is a pattern that consumes all values of a source.
func take[T any](s join.Source[T]) join.Case { return join.On(s).Do(ignore[T]) }
