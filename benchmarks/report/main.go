// Report runs all the benchmarks, and rewrites the tables and plots of
// docs/benchmarks.md and the README. Run it from the benchmarks directory.
//
// The raw results go to .cache/bench/results.txt, in the format of benchstat.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
)

func main() {
	quick := flag.Bool("quick", false, "make a rough report in .cache/bench/quick, and leave the docs as they are")
	from := flag.String("from", "", "report the results in this `file` in place of a new run")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := report(ctx, "..", *quick, *from)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "report:", err)
		os.Exit(1)
	}
}

func report(ctx context.Context, root string, quick bool, from string) error {
	if _, err := os.Stat(filepath.Join(root, pages[0])); err != nil {
		return fmt.Errorf("run this in the benchmarks directory: %w", err)
	}
	scratch, out := filepath.Join(root, ".cache", "bench"), root
	if quick {
		out = filepath.Join(scratch, "quick")
	}
	if from == "" {
		from = filepath.Join(scratch, "results.txt")
		if quick {
			from = filepath.Join(out, "results.txt")
		}
		if err := measure(ctx, root, from, quick); err != nil {
			return err
		}
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	r, err := parse(bytes.NewReader(data), from)
	if err != nil {
		return err
	}
	files, err := render(r, root)
	if err != nil {
		return err
	}
	if !quick && r.missing != "" {
		return fmt.Errorf("%s has no result for %s, so the docs stay as they are", from, r.missing)
	}
	for name, content := range files {
		if err := write(filepath.Join(out, name), content); err != nil {
			return err
		}
	}
	fmt.Println("wrote", filepath.Join(out, pages[0]))
	return nil
}

var pages = []string{"docs/benchmarks.md", "README.md"}

// render returns the new pages and plots, by their paths from the root.
func render(r *results, root string) (map[string][]byte, error) {
	files, err := plots(r)
	if err != nil {
		return nil, err
	}
	for _, page := range pages {
		old, err := os.ReadFile(filepath.Join(root, page))
		if err != nil {
			return nil, err
		}
		files[page], err = fill(old, r)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", page, err)
		}
	}
	return files, nil
}

func write(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}
