// Cluster runs the three-way payment join in several worker processes, kills some
// of them midway with SIGKILL, prints the status of the partitions, and checks the
// stored results.
//
//	go run ./examples/cluster -orders 20000 -workers 3 -kill 1
//
// It starts a NATS server of its own unless -url names one. It deletes the streams
// that it made. The join itself is in worker.go.
package main

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/joinery/joinery/natsjoin/internal/embedded"
)

type options struct {
	orders, workers, kill int
	url, stream           string
}

func (o options) results() string { return o.stream + "_RESULTS" }

// A worker process has these in its environment.
const (
	streamVariable = "JOINERY_CLUSTER_STREAM"
	urlVariable    = "JOINERY_CLUSTER_URL"
)

func main() {
	var o options
	flag.IntVar(&o.orders, "orders", 20000, "how many orders to pay")
	flag.IntVar(&o.workers, "workers", 3, "how many worker processes to start")
	flag.IntVar(&o.kill, "kill", 1, "how many of them to kill")
	flag.StringVar(&o.url, "url", "", "the NATS servers to use, in place of an embedded one")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	var err error
	if o.stream = os.Getenv(streamVariable); o.stream != "" {
		err = connected(os.Getenv(urlVariable), func(js jetstream.JetStream) error { return work(ctx, js, o) })
	} else {
		err = run(ctx, o, os.Stdout)
	}
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "cluster:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options, out io.Writer) error {
	switch {
	case o.orders < 1:
		return errors.New("-orders must be at least 1")
	case o.workers < 1 || o.workers > 64:
		return errors.New("-workers must be from 1 to 64")
	case o.kill < 0 || o.kill >= o.workers:
		return errors.New("-kill must be at least 0, and leave one of -workers alive")
	}
	if o.url == "" {
		dir, err := os.MkdirTemp("", "joinery-cluster")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
		server, err := embedded.Start(dir)
		if err != nil {
			return err
		}
		defer server.Stop()
		o.url = server.ClientURL()
	}
	o.stream = "PAYMENTS_" + rand.Text()[:8]
	return connected(o.url, func(js jetstream.JetStream) error { return demonstrate(ctx, js, o, out) })
}

func connected(url string, f func(jetstream.JetStream) error) error {
	nc, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return fmt.Errorf("connecting to NATS: %w", err)
	}
	defer nc.Close()
	js, err := jetstream.New(nc)
	if err != nil {
		return err
	}
	return f(js)
}

func demonstrate(ctx context.Context, js jetstream.JetStream, o options, out io.Writer) error {
	defer func() {
		for _, name := range []string{o.stream, o.stream + "_WORKERS", "KV_" + o.stream + "_CHECKPOINTS", o.results()} {
			_ = js.DeleteStream(context.WithoutCancel(ctx), name)
		}
	}()
	stream, err := open(ctx, js, o)
	if err != nil {
		return err
	}
	results, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: o.results()})
	if err != nil {
		return err
	}

	var workers []*process
	stopAll := func() {
		for _, w := range workers {
			w.stop()
		}
	}
	defer stopAll()
	for range o.workers {
		w, err := startProcess(ctx, o)
		if err != nil {
			return err
		}
		workers = append(workers, w)
	}
	for _, w := range workers {
		if err := w.awaitWork(); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "%d workers share the partitions\n", o.workers)

	events := traffic(o.orders)
	for i := range o.kill + 1 {
		from, to := i*len(events)/(o.kill+1), (i+1)*len(events)/(o.kill+1)
		if err := publish(ctx, stream, events[from:to]); err != nil {
			return err
		}
		if i < o.kill {
			if err := workers[i].Process.Kill(); err != nil {
				return err
			}
			fmt.Fprintf(out, "killed worker %d after %d of %d events\n", i+1, to, len(events))
		}
	}
	if err := awaitResults(ctx, results, o.orders); err != nil {
		return err
	}
	if err := printStatus(ctx, stream, out); err != nil {
		return err
	}
	stopAll()
	return audit(ctx, results, o.orders, out)
}
