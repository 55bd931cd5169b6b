# What the tests and linters need is installed under .tools, which git ignores.
TOOLS := $(CURDIR)/.tools
VENV := $(TOOLS)/venv
VENV_PYTHON := $(VENV)/$(if $(filter windows,$(GOOS)),Scripts,bin)/python
PIP := "$(VENV_PYTHON)" -m pip --quiet --disable-pip-version-check
OLD_DUCKDBS := 1.4.5 1.5.6
GOLANGCI_VERSION := v2.15.0

.PHONY: venv old-duckdbs
venv: .tools/venv/ready
old-duckdbs: $(OLD_DUCKDBS:%=.tools/duckdb-%/ready)

.tools/venv/ready: tests/python/requirements.txt
	$(PYTHON) -m venv .tools/venv
	$(PIP) install -r $<
	@touch $@

.tools/duckdb-%/ready: | venv
	$(PIP) install --upgrade --target $(@D) duckdb==$*
	@touch $@

.tools/bin/golangci-lint:
	GOBIN="$(TOOLS)/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

.tools/eslint/ready:
	mkdir -p $(@D)
	npm install --silent --no-audit --no-fund --prefix $(@D) eslint@9 @eslint/js@9 globals
	@touch $@
