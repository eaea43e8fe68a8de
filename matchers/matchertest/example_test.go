package matchertest_test

import (
	"fmt"

	"github.com/joinery/joinery/matchers"
	"github.com/joinery/joinery/matchers/matchertest"
)

func ExampleCheck() {
	fmt.Println(matchertest.Check(matchers.Indexed))
	// Output: <nil>
}
