package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"golang.org/x/perf/benchfmt"
	"golang.org/x/perf/benchmath"
)

// results has every measurement, by the benchmark's name and then the unit as printed.
type results struct {
	values  map[string]map[string][]float64
	config  map[string]string
	missing string // the first that was asked for and is not there
}

func parse(in io.Reader, file string) (*results, error) {
	r := &results{values: map[string]map[string][]float64{}, config: map[string]string{}}
	reader := benchfmt.NewReader(in, file)
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, record
		case *benchfmt.Result:
			r.add(record)
		}
	}
	if err := reader.Err(); err != nil {
		return nil, err
	}
	if len(r.values) == 0 {
		return nil, fmt.Errorf("%s has no benchmark results", file)
	}
	return r, nil
}

func (r *results) add(result *benchfmt.Result) {
	base, parts := result.Name.Parts()
	name := string(base)
	for _, part := range parts {
		if part[0] == '/' { // and not the number of cores
			name += string(part)
		}
	}
	if r.values[name] == nil {
		r.values[name] = map[string][]float64{}
	}
	for _, v := range result.Values {
		if v.OrigUnit != "" {
			v.Value, v.Unit = v.OrigValue, v.OrigUnit
		}
		r.values[name][v.Unit] = append(r.values[name][v.Unit], v.Value)
	}
	for _, c := range result.Config {
		r.config[c.Key] = string(c.Value)
	}
}

// A sample is the repetitions of one measurement. The figures of an empty one are NaN.
type sample []float64

func (r *results) get(unit, format string, args ...any) sample {
	name := fmt.Sprintf(format, args...)
	s := r.values[name][unit]
	if len(s) == 0 {
		r.missing = cmp.Or(r.missing, name)
	}
	return s
}

func (r *results) time(format string, args ...any) sample { return r.get("ns/op", format, args...) }

func (s sample) math() *benchmath.Sample {
	return benchmath.NewSample(append([]float64(nil), s...), &benchmath.DefaultThresholds)
}

func (s sample) median() float64 {
	if len(s) == 0 {
		return math.NaN()
	}
	return benchmath.AssumeNothing.Summary(s.math(), 0.95).Center
}

func (s sample) over(base sample) float64 { return s.median() / base.median() }

// overEach is the median of the ratios within each repetition. Unlike over, it
// holds up when the machine has a fast and a slow state.
func (s sample) overEach(base sample) float64 {
	ratios := make(sample, min(len(s), len(base)))
	for i := range ratios {
		ratios[i] = s[i] / base[i]
	}
	return ratios.median()
}

// differs is benchstat's test, at the level of 5%.
func (s sample) differs(other sample) bool {
	if len(s) == 0 || len(other) == 0 {
		return false
	}
	c := benchmath.AssumeNothing.Compare(s.math(), other.math())
	return c.P < c.Alpha
}

func (s sample) meanAndDeviation() (mean, deviation float64) {
	for _, v := range s {
		mean += v / float64(len(s))
	}
	for _, v := range s {
		deviation += (v - mean) * (v - mean) / float64(max(len(s)-1, 1))
	}
	return mean, math.Sqrt(deviation)
}

// duration prints the median of nanoseconds, with its confidence interval if there
// are enough repetitions for one.
func (s sample) duration() string {
	if len(s) == 0 {
		return none
	}
	summary := benchmath.AssumeNothing.Summary(s.math(), 0.95)
	v, units := summary.Center, []string{"ns", "µs", "ms", "s"}
	for ; v >= 999.5 && len(units) > 1; units = units[1:] {
		v /= 1000
	}
	text := number(v) + " " + units[0]
	if len(summary.Warnings) == 0 {
		text += " ±" + summary.PctRangeString()
	}
	return strings.ReplaceAll(text, " ", "\u00a0")
}

const none = "–"

// number prints three digits, or a whole number with commas.
func number(v float64) string {
	switch {
	case math.IsNaN(v):
		return none
	case v < 9.995:
		return fmt.Sprintf("%.2f", v)
	case v < 99.95:
		return fmt.Sprintf("%.1f", v)
	}
	return whole(v)
}

func whole(v float64) string {
	if math.IsNaN(v) {
		return none
	}
	text := fmt.Sprintf("%.0f", v)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}
