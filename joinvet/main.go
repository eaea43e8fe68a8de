// Joinvet reports the traps in code that uses package join. Run it in either way:
//
//	joinvet ./...
//	go vet -vettool="$(which joinvet)" ./...
//
// With -fix it applies the fixes that it suggests. Package
// [github.com/joinery/joinery/joinvet/analyzer] lists the checks, and has them
// for other drivers.
package main

import (
	"golang.org/x/tools/go/analysis/singlechecker"

	"github.com/joinery/joinery/joinvet/analyzer"
)

func main() { singlechecker.Main(analyzer.Analyzer) }
