package joinotel_test

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/joinery/joinery/join"
	"github.com/joinery/joinery/joinotel"
)

// pageAndScrape returns docs/metrics.md, and a scrape that has every metric.
func pageAndScrape(t *testing.T) (string, scrape) {
	page, err := os.ReadFile("../docs/metrics.md")
	if os.IsNotExist(err) {
		t.Skip("the page is not part of the module, only of the repository")
	}
	require.NoError(t, err)
	g, in := newTarget(t).listen(), join.Values[int64](1)
	s, _ := g.register("s", take(in), in.Stamp(time.UnixMilli), in.Expire(time.Hour, ignore))
	require.NoError(t, s.Run(t.Context()))
	r, err := joinotel.RegisterActor(g.provider, "a", spawn(t, nil))
	require.NoError(t, err)
	got := g.scrape()
	require.NoError(t, r.Unregister())
	return string(page), got
}

func TestAlertsUseNamesThatAreScraped(t *testing.T) {
	page, got := pageAndScrape(t)
	queries := regexp.MustCompile("(?s)```promql(.*?)```").FindAllStringSubmatch(page, -1)
	require.Len(t, queries, 3)
	for _, query := range queries {
		var metrics, labels []string
		for _, name := range regexp.MustCompile(`joinery\w+`).FindAllString(query[1], -1) {
			if strings.HasSuffix(name, "_name") {
				labels = append(labels, name)
			} else {
				metrics = append(metrics, name)
			}
		}
		require.NotEmpty(t, metrics, query[1])
		for _, name := range metrics {
			require.Contains(t, got, name)
			var has []string
			for _, label := range got[name].GetMetric()[0].GetLabel() {
				has = append(has, label.GetName())
			}
			assert.Subset(t, has, labels, name)
		}
	}
}

func TestThePageListsEveryMetric(t *testing.T) {
	page, got := pageAndScrape(t)
	var listed []string
	for _, row := range regexp.MustCompile("(?m)^\\| `(joinery.*?)` \\|(.*?)\\| (.*?) \\|").FindAllStringSubmatch(page, -1) {
		suffix := map[string]string{"counter": "_total", "seconds": "_seconds"}[row[3]]
		for _, word := range regexp.MustCompile("`(.*?)`").FindAllStringSubmatch(row[2], -1) {
			name := strings.ReplaceAll(row[1]+word[1], ".", "_") + suffix
			listed = append(listed, name)
			assert.Equal(t, row[3] == "counter", got[name].GetType() == dto.MetricType_COUNTER, name)
		}
	}
	assert.ElementsMatch(t, slices.Collect(maps.Keys(got)), listed)
}
