# What the tests and linters need is installed under .tools, which git ignores.
TOOLS := $(CURDIR)/.tools
VENV := $(TOOLS)/venv
VENV_PYTHON := $(VENV)/$(if $(filter windows,$(GOOS)),Scripts,bin)/python
PIP := "$(VENV_PYTHON)" -m pip --quiet --disable-pip-version-check
OLD_DUCKDBS := 1.4.5 1.5.6
GOLANGCI_VERSION := v2.15.0
ACTIONLINT_VERSION := v1.7.12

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

# Datasette needs a Python whose sqlite3 can load extensions, which the system's often is when pyenv's is not.
.tools/python-tools/ready: tests/python/tools-requirements.txt
	for python in $(PYTHON) /usr/bin/python3; do \
	  $$python -c 'import sqlite3; sqlite3.Connection.load_extension' 2>/dev/null && break; \
	done; $$python -m venv $(@D)
	$(@D)/bin/python -m pip --quiet --disable-pip-version-check install --no-compile -r $<
	@touch $@

.tools/bin/actionlint:
	GOBIN="$(TOOLS)/bin" $(GO) install github.com/rhysd/actionlint/cmd/actionlint@$(ACTIONLINT_VERSION)

.tools/bin/golangci-lint:
	GOBIN="$(TOOLS)/bin" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

.tools/eslint/ready: make/tools.mk
	mkdir -p $(@D)
	npm install --silent --no-audit --no-fund --prefix $(@D) eslint@9 @eslint/js@9 globals typescript@5 @types/node@20
	@touch $@
