package main

import (
	"errors"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/sdk/metric"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

// serveMetrics lets Prometheus scrape a selector at address, until stop is called.
func serveMetrics(address string, s *join.Selector, logger *log.Logger) (stop func() error, err error) {
	registry := prometheus.NewRegistry()
	reader, err := exporter.New(exporter.WithRegisterer(registry))
	if err != nil {
		return nil, err
	}
	metrics, err := joinotel.RegisterSelector(metric.NewMeterProvider(metric.WithReader(reader)), "controller", s)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, errors.Join(err, metrics.Unregister())
	}
	logger.Printf("metrics at http://%s/metrics", listener.Addr())
	server := &http.Server{Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}), ReadHeaderTimeout: 5 * time.Second}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			logger.Print("metrics: ", err)
		}
	}()
	return func() error { return errors.Join(server.Close(), metrics.Unregister()) }, nil
}
