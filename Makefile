# The library is the root module. The others have the heavy dependencies.
MODULES := $(patsubst %/go.mod,%,$(wildcard ./go.mod */go.mod))
each = for m in $(MODULES); do echo "== $$m"; (cd $$m && $(1)) || exit 1; done

GOLANGCI_LINT ?= golangci-lint
CACHE := $(CURDIR)/.cache
OLD_NATS := v2.11.17
FUZZTIME ?= 1m
SOAK ?= 5m
SEED ?= $(shell date +%s)

# The tests of natsjoin mostly wait, so more run at once than there are cores.
TEST := go test -parallel 8

# These run on one goroutine, so the number of processors changes nothing.
PROPERTIES := ChangesNoOutcome|IsLikeArriving|AnyFunctionLoses|SameOutcomesInAnyOrder

.PHONY: test test-long test-old-nats soak fuzz vet joinvet lint tidy-check bench bench-quick

test:
	@$(call each,$(TEST) -short ./...)

# Allocation counts are only tested without the race detector, so both run. Under it,
# the runs that load three servers or move much data would only test the machine.
test-long: test-old-nats
	@$(call each,$(TEST) ./... && $(TEST) -race -skip 'Chaos|LargeEvents|TheMostPartitions' ./...)
	$(TEST) -short -race -cpu 1,2,8 -skip 'Model|WatchingChanges|$(PROPERTIES)' . ./join ./actorkit ./chanset ./internal/...

test-old-nats:
	mkdir -p $(CACHE)/old-nats && cp natsjoin/go.mod natsjoin/go.sum $(CACHE)/old-nats
	cd natsjoin && go get -modfile $(CACHE)/old-nats/go.mod github.com/nats-io/nats-server/v2@$(OLD_NATS)
	cd natsjoin && $(TEST) -modfile $(CACHE)/old-nats/go.mod -mod=mod .

soak:
	cd natsjoin && go test -count 1 -timeout 0 -v -run Chaos . -chaos.time $(SOAK) -chaos.seed $(SEED)

# The inputs are long, and left to itself the fuzzer spends most of its time shrinking them.
fuzz:
	go test ./join -run '^$$' -fuzz FuzzSelect -fuzztime $(FUZZTIME) -fuzzminimizetime 1s

vet:
	@$(call each,go build ./... && go vet ./...)

joinvet:
	cd joinvet && go build -o $(CACHE)/joinvet .
	@$(call each,go vet -vettool=$(CACHE)/joinvet ./...)

lint:
	@$(call each,$(GOLANGCI_LINT) run ./...)

tidy-check:
	@$(call each,go mod tidy -diff)

# Rewrites the tables and plots of docs/benchmarks.md and the README.
bench:
	cd benchmarks && go run ./report

# A short, rough run. Its report goes to .cache/bench/quick, and the docs stay as they are.
bench-quick:
	cd benchmarks && go run ./report -quick
