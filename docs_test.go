package joinery_test

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func read(t *testing.T, glob string) (text string) {
	paths, err := filepath.Glob(glob)
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		text += string(data)
	}
	return text
}

func TestDocsQuoteTestedExamples(t *testing.T) {
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	examples := squeeze(read(t, "*/example*_test.go"))
	for _, page := range []string{"README.md", "docs/recipes.md", "docs/select.md", "docs/actors.md", "docs/metrics.md"} {
		blocks := regexp.MustCompile("(?s)```go(.*?)```").FindAllStringSubmatch(read(t, page), -1)
		require.NotEmpty(t, blocks)
		for _, block := range blocks {
			if !strings.Contains(examples, squeeze(block[1])) {
				assert.Fail(t, "no example has this code", "%s:%s", page, block[1])
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md", "internal/README.md") {
		prose := regexp.MustCompile("(?s)```.*?```|`.*?`").ReplaceAllString(read(t, page), "")
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`).FindAllStringSubmatch(prose, -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			if _, err := os.Stat(target); assert.NoError(t, err, page) && link[2] != "" {
				assert.Regexp(t, "(?im)^#+ "+strings.ReplaceAll(link[2], "-", `\W+`)+"$", strings.ReplaceAll(read(t, target), "'", ""), page)
			}
		}
	}
}
