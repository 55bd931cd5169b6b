# The command, the tests, the peers and the studies are modules of their own, so that
# what they need stays out of users' go.mod. go.work joins them.
MODULE := github.com/sqlsketch/sqlsketch
MODULES := . cmd/sqlsketch tests $(patsubst %/go.mod,%,$(wildcard tests/*/go.mod))
FUZZ_TIME ?= 1m
SOAK_SECONDS ?= 60
# The packages that pick their assembly by the CPU, and a test of what they add up to.
KERNELS := ./sketchcore/value ./sketchcore/distinct ./sketchcore/internal/hashcount ./sketchcore/internal/tower \
  ./sketchcore/internal/squares ./sketchcore/internal/peel ./sketchcore/quantile ./internal/cells ./internal/groups ./tests/format
KERNEL_TESTS := 'Kernels|Hash|Cell|Below|Batches|Portable|AgainstAMap|Fixtures'

.PHONY: test test-go test-race test-python lint fuzz soak docs tidy
test: test-go test-race test-python

test-go: library venv old-duckdbs
	set -e; for module in $(MODULES); do $(GO) -C $$module test -tags invariants -timeout 30m ./...; done
	GODEBUG=cpu.avx512f=off $(GO) test $(KERNELS) -run $(KERNEL_TESTS)
	GODEBUG=cpu.avx512f=off,cpu.avx2=off $(GO) test $(KERNELS) -run $(KERNEL_TESTS)
	CGO_ENABLED=0 $(GO) test -tags purego $(KERNELS) -run $(KERNEL_TESTS)

test-race:
	$(GO) test -race -tags invariants -timeout 30m ./tests -run Concurrent

test-python: library venv old-duckdbs .tools/python-tools/ready
	"$(VENV_PYTHON)" -m pytest -q tests/python

lint: venv .tools/bin/golangci-lint .tools/bin/actionlint .tools/eslint/ready
	set -e; for module in $(MODULES); do \
	  (cd $$module && $(GO) vet -tags wine ./... && "$(TOOLS)/bin/golangci-lint" run --build-tags wine --config "$(CURDIR)/.golangci.yml"); \
	done
	$(CC) -O2 -fexceptions -Wall -Wextra -Werror -fsyntax-only $(wildcard cgo/*/*.c ext/loadable/*.c)
	.tools/eslint/node_modules/.bin/eslint .
	.tools/eslint/node_modules/.bin/tsc --project ext/node
	.tools/bin/actionlint
	"$(VENV_PYTHON)" -m ruff check .
	"$(VENV_PYTHON)" -m ruff format --check .
	"$(VENV_PYTHON)" -m mypy

fuzz:
	$(GO) test ./tests/format -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s
	$(GO) test ./tests/format -run '^$$' -fuzz FuzzEnvelope -fuzztime $(FUZZ_TIME)
	$(GO) test ./sketchcore/datasketches -run '^$$' -fuzz FuzzImport -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s
	$(GO) test ./aggregates -run '^$$' -fuzz FuzzOptions -fuzztime $(FUZZ_TIME)

# `go mod tidy` ignores go.work, and the release that the command requires may not be out yet.
tidy:
	$(GO) -C cmd/sqlsketch mod edit -replace $(MODULE)=../..
	status=0; for module in $(MODULES); do $(GO) -C $$module mod tidy || status=1; done; \
	  $(GO) -C cmd/sqlsketch mod edit -dropreplace $(MODULE); exit $$status

docs:
	$(GO) test ./tests -run TestReference -update

soak: library venv
	SQLSKETCH_MAX_MEMORY=300MB SQLSKETCH_MAX_SPILL=1GB "$(VENV_PYTHON)" tests/soak/soak.py $(LIBRARY) $(SOAK_SECONDS)
