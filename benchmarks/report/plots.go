package main

import (
	"fmt"

	"github.com/joinery/joinery/internal/bench/workload"
)

// plots returns the SVG files by their paths from the root.
func plots(r *results) (map[string][]byte, error) {
	charts := map[string]chart{
		"select":  selectChart(r),
		"waiting": waitingChart(r),

		"figure-04": synthetic(r, "No guard, clean", "none", "none"),
		"figure-05": synthetic(r, "No guard, noise of another type", "none", "type"),
		"figure-06": synthetic(r, "Equal payloads, clean", "When", "none"),
		"figure-07": synthetic(r, "Equal payloads, noise of another type", "When", "type"),
		"figure-08": synthetic(r, "Equal payloads, noise that cannot match", "When", "payload"),

		"figure-09":      onMatchers(r, "Smart house", "Random readings for each match", "SmartHouse/guard=Where/matches=10/noise=%.0f", 0, 24, 4),
		"figure-09-slow": onMatchers(r, "Smart house, one guard of 100 µs", "Random readings for each match", "SmartHouse/guard=Slow/matches=2/noise=%.0f", 0, 24, 4),
		"figure-10":      onMatchers(r, "Bounded buffer of 1,000", "Producers, and as many consumers", "BoundedBuffer/items=1000/producers=%.0f", 1, 10, 1),

		"figure-11": actorChart(r, "PingPong", "Ping-pong", "round trip"),
		"figure-12": actorChart(r, "Chameneos", "Chameneos", "meeting"),
		"figure-13": actorChart(r, "BoundedBuffer", "Bounded buffer of 100, 50 producers and 50 consumers", "item"),
	}
	files := map[string][]byte{}
	for name, c := range charts {
		svg, err := c.svg()
		if err != nil {
			return nil, fmt.Errorf("plot %s: %w", name, err)
		}
		files["docs/plots/"+name+".svg"] = svg
	}
	return files, nil
}

func selectChart(r *results) chart {
	c := barChart{title: "Against a plain select loop", axis: "Time relative to that loop (shorter is faster)", mark: 1}
	for _, j := range joins {
		for _, f := range feeds {
			of := r.contest(j.id + "/feed=" + f.id)
			c.bars = append(c.bars,
				bar{label: j.label + ", " + f.label + ": join.Select", value: of("join").overEach(of("select"))},
				bar{label: "the tuned loop", value: of("tuned").overEach(of("select")), group: 1})
		}
	}
	return c
}

func waitingChart(r *results) chart {
	c := lineChart{title: "Time as more keys wait", xAxis: "Keys waiting", yAxis: "Nanoseconds", xs: keyCounts, logX: true}
	for _, impl := range []choice{{"join", "join.Select, a match"}, {"select", "Plain loop, a match"}, {"tuned", "Tuned loop, a match"}, {"map", "Map, one look-up"}} {
		c.add(impl.label, func(n float64) sample { return r.time("Waiting/keys=%.0f/impl=%s", n, impl.id) })
	}
	return c
}

// onMatchers leaves out a matcher that was not run.
func onMatchers(r *results, title, xAxis, format string, from, to, step float64) lineChart {
	c := lineChart{title: title, xAxis: xAxis, yAxis: "Matches a second"}
	for x := from; x <= to; x += step {
		c.xs = append(c.xs, x)
	}
	for _, m := range workload.Matchers {
		c.add(m.Name, func(x float64) sample { return r.values[fmt.Sprintf(format, x)+"/matcher="+m.Name]["matches/s"] })
	}
	return c
}

func synthetic(r *results, title, guard, noise string) chart {
	c := onMatchers(r, title, "Slots in the pattern", "Synthetic/guard="+guard+"/noise="+noise+"/matches=10/size=%.0f", 1, 5, 1)
	if guard == "When" {
		c.add("Indexed, with By", func(size float64) sample {
			return r.get("matches/s", "Synthetic/guard=By/noise=%s/matches=10/size=%.0f/matcher=Indexed", noise, size)
		})
	}
	return c
}

func actorChart(r *results, program, title, operation string) chart {
	c := barChart{title: title, axis: "Nanoseconds for each " + operation + " (shorter is faster)"}
	for i, impl := range []choice{
		{"join", "Join actor"}, {"natural", "Natural join"}, {"simple", "Simple actor"}, {"channels", "Bare channels"}, {"protoactor", "Proto.Actor"},
	} {
		if s := sample(r.values["Savina/program="+program+"/impl="+impl.id]["ns/op"]); len(s) > 0 {
			mean, deviation := s.meanAndDeviation()
			c.bars = append(c.bars, bar{impl.label, mean, deviation, i})
		}
	}
	return c
}
