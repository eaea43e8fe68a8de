# The library is the root module. The others have the heavy dependencies.
MODULES := $(patsubst %/go.mod,%,$(wildcard ./go.mod */go.mod))
each = for m in $(MODULES); do echo "== $$m"; (cd $$m && $(1)) || exit 1; done

GOLANGCI_LINT ?= golangci-lint

.PHONY: test vet lint tidy-check fuzz bench bench-quick

# Allocation counts are only tested without the race detector, so both run.
test:
	@$(call each,go test ./... && go test -race ./...)

vet:
	@$(call each,go build ./... && go vet ./...)

lint:
	@$(call each,$(GOLANGCI_LINT) run ./...)

tidy-check:
	@$(call each,go mod tidy -diff)

fuzz:
	go test ./join -run '^$$' -fuzz FuzzSelect -fuzztime 1m

# Rewrites the tables and plots of docs/benchmarks.md and the README.
bench:
	cd benchmarks && go run ./report

# A short, rough run. Its report goes to .cache/bench/quick, and the docs stay as they are.
bench-quick:
	cd benchmarks && go run ./report -quick
