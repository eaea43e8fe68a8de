package main

import (
	"bytes"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

type chart interface{ svg() ([]byte, error) }

// Each series differs in shape as well as colour.
var (
	colours = []color.RGBA{
		{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
		{213, 94, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
	}
	shapes = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{},
		draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{},
	}
)

func newPlot(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding, p.Title.TextStyle.Font.Size = title, 8, 14
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	return p
}

// picture draws on white, inside a margin.
func picture(height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	svg := vgsvg.New(540, height)
	canvas := draw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	paint(draw.Crop(canvas, 8, -12, 8, -8))
	var out bytes.Buffer
	_, err := svg.WriteTo(&out)
	// The layout needs a font as narrow as the one that it was measured in.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}

// A lineChart shows means and standard deviations on a logarithmic axis.
type lineChart struct {
	title, xAxis, yAxis string
	xs                  []float64
	logX                bool
	series              []series
}

type series struct {
	label string
	plotter.XYs
	plotter.YErrors
}

func (c *lineChart) add(label string, at func(x float64) sample) {
	s := series{label: label}
	for _, x := range c.xs {
		if mean, deviation := at(x).meanAndDeviation(); mean > 0 {
			s.XYs = append(s.XYs, plotter.XY{X: x, Y: mean})
			// A bar cannot reach zero on this axis.
			s.YErrors = append(s.YErrors, struct{ Low, High float64 }{min(deviation, 0.9*mean), deviation})
		}
	}
	c.series = append(c.series, s)
}

func (c lineChart) svg() ([]byte, error) {
	p := newPlot(c.title)
	legend, grid := p.Legend, plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{220}
	p.Add(grid)
	for i, s := range c.series {
		if len(s.XYs) == 0 {
			continue
		}
		line, points, err := plotter.NewLinePoints(s)
		if err != nil {
			return nil, err
		}
		bars, err := plotter.NewYErrorBars(s)
		if err != nil {
			return nil, err
		}
		line.Color, points.Color, bars.Color, points.Shape, points.Radius = colours[i], colours[i], colours[i], shapes[i], 3
		p.Add(line, points, bars)
		legend.Add(s.label, line, points)
	}
	if math.IsInf(p.Y.Min, 0) {
		p.Y.Min, p.Y.Max = 1, 10
	}
	p.X.Label.Text, p.X.Min, p.X.Max, p.X.Tick.Marker = c.xAxis, c.xs[0], c.xs[len(c.xs)-1], ticksAt(c.xs)
	if c.logX {
		p.X.Scale = plot.LogScale{}
	}
	ys := roundNumbers(p.Y.Min, p.Y.Max)
	p.Y.Label.Text, p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Scale = c.yAxis+" (log scale)", ys[0], ys[len(ys)-1], ticksAt(ys), plot.LogScale{}

	p.Y.Label.Position, p.Y.Label.Padding = draw.PosTop, 6 // centred, it leaves a gap above a log axis
	legend.Top, legend.Left, legend.Padding = true, true, 4
	return picture(290, func(canvas draw.Canvas) {
		const legendWidth = 135
		p.Draw(draw.Crop(canvas, 0, -legendWidth-10, 0, 0))
		legend.Draw(draw.Crop(canvas, canvas.Size().X-legendWidth, 0, 0, -30))
	})
}

func ticksAt(values []float64) (ticks plot.ConstantTicks) {
	for _, v := range values {
		ticks = append(ticks, plot.Tick{Value: v, Label: whole(v)})
	}
	return ticks
}

// roundNumbers returns ticks for a logarithmic axis that spans low and high.
func roundNumbers(low, high float64) (ticks []float64) {
	steps := []float64{1}
	if high/low < 500 {
		steps = []float64{1, 2, 5}
	}
	for decade := math.Pow(10, math.Floor(math.Log10(low))); ; decade *= 10 {
		for _, step := range steps {
			if step*decade <= low {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, step*decade); step*decade >= high && len(ticks) > 1 {
				return ticks
			}
		}
	}
}

// A barChart has horizontal bars, and a dashed line at mark unless that is 0.
type barChart struct {
	title, axis string
	mark        float64
	bars        []bar
}

type bar struct {
	label            string
	value, deviation float64
	group            int
}

func (c barChart) svg() ([]byte, error) {
	p := newPlot(c.title)
	bars := slices.DeleteFunc(slices.Clone(c.bars), func(b bar) bool { return math.IsNaN(b.value) })
	slices.Reverse(bars)
	var names plot.ConstantTicks
	for i, b := range bars {
		if err := b.addTo(p, float64(i)); err != nil {
			return nil, err
		}
		names = append(names, plot.Tick{Value: float64(i), Label: b.label})
	}
	p.X.Label.Text, p.X.Min, p.X.Max = c.axis, 0, 1.1*max(p.X.Max, 1)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = -0.5, float64(len(bars))-0.4, names, 0, 0
	var xs []float64
	for x, step := 0.0, math.Pow(10, math.Floor(math.Log10(p.X.Max/1.1))); x <= p.X.Max; x += step {
		xs = append(xs, x)
	}
	p.X.Tick.Marker = ticksAt(xs)
	if c.mark != 0 {
		line, err := plotter.NewLine(plotter.XYs{{X: c.mark, Y: p.Y.Min}, {X: c.mark, Y: p.Y.Max}})
		if err != nil {
			return nil, err
		}
		line.Dashes = []vg.Length{3, 3}
		p.Add(line)
	}
	return picture(vg.Length(85+22*len(bars)), p.Draw)
}

func (b bar) addTo(p *plot.Plot, y float64) error {
	body, err := plotter.NewBarChart(plotter.Values{b.value}, 15)
	if err != nil {
		return err
	}
	body.Horizontal, body.XMin, body.Color, body.LineStyle.Width = true, y, colours[b.group], 0
	label, err := plotter.NewLabels(plotter.XYLabels{XYs: plotter.XYs{{X: b.value + b.deviation, Y: y}}, Labels: []string{number(b.value)}})
	if err != nil {
		return err
	}
	label.Offset, label.TextStyle[0].YAlign, label.TextStyle[0].Font.Variant = vg.Point{X: 5}, draw.YCenter, "Sans"
	p.Add(body, label)
	if b.deviation == 0 {
		return nil
	}
	spread, err := plotter.NewXErrorBars(struct {
		plotter.XYs
		plotter.XErrors
	}{plotter.XYs{{X: b.value, Y: y}}, plotter.XErrors{{Low: b.deviation, High: b.deviation}}})
	if err == nil {
		p.Add(spread)
	}
	return err
}
