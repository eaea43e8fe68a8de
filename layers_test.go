package joinery_test

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "github.com/joinery/joinery/"

// The table in internal/README.md is the one statement of the layers, so it is what is tested.
func TestImportsRunDownwards(t *testing.T) {
	var layers []string
	for _, row := range regexp.MustCompile("(?m)^\\|([^|]*)\\| `(\\w+)` \\|").FindAllStringSubmatch(read(t, "internal/README.md"), -1) {
		if strings.Contains(row[1], "Below") {
			layers = append(layers, "join")
		}
		layers = append(layers, "internal/"+row[2])
	}
	entries, err := os.ReadDir("internal")
	require.NoError(t, err)
	for _, entry := range entries {
		if entry.IsDir() {
			assert.Contains(t, layers, "internal/"+entry.Name())
		}
	}
	for i, dir := range layers {
		pkg, err := build.ImportDir(dir, 0)
		require.NoError(t, err)
		for _, above := range layers[:i] {
			assert.NotContains(t, pkg.Imports, module+above, "%s imports upwards", dir)
		}
	}
}

func TestTheEngineNamesNoRule(t *testing.T) {
	var rules []string
	for _, path := range sources(t, "internal/rules") {
		if name := strings.TrimSuffix(filepath.Base(path), ".go"); name != "rule" {
			rules = append(rules, name)
		}
	}
	// A stamp is also the time of a value, which the engine must know of. The others are
	// kinds of event.
	allowed := regexp.MustCompile(`(?i)stamp|^(Expired|Evicted|Discarded|Batched)$`)
	for _, path := range sources(t, "internal/engine") {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		require.NoError(t, err)
		for node := range ast.Preorder(file) {
			if id, ok := node.(*ast.Ident); ok && !allowed.MatchString(id.Name) {
				names := func(rule string) bool { return strings.Contains(strings.ToLower(id.Name), rule) }
				assert.False(t, slices.ContainsFunc(rules, names), "%s has %s", path, id.Name)
			}
		}
	}
}

// sources returns the Go files of a package, but for its tests.
func sources(t *testing.T, dir string) (paths []string) {
	pkg, err := build.ImportDir(dir, 0)
	require.NoError(t, err)
	for _, name := range pkg.GoFiles {
		paths = append(paths, filepath.Join(dir, name))
	}
	return paths
}
