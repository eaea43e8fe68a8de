package analyzer_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/analysistest"

	"github.com/joinery/joinery/joinvet/analyzer"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Each package of testdata has the traps of one check, and the correct code nearest to them.
func TestChecks(t *testing.T) {
	require.Len(t, analysistest.RunWithSuggestedFixes(t, analysistest.TestData(), analyzer.Analyzer, "./..."), 7)
}

// A driver, such as multichecker or a linter's plug-in, takes it among others.
func ExampleAnalyzer() {
	all := []*analysis.Analyzer{analyzer.Analyzer}
	fmt.Println(all, analysis.Validate(all))
	// Output: [joinvet] <nil>
}
