module traps

go 1.26.0

require github.com/joinery/joinery v0.0.0

replace github.com/joinery/joinery => ../../..
