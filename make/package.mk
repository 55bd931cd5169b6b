# Packages, and the tests that use them as a user would.
VERSION := $(shell sed -n 's/^const Version = "\(.*\)".*/\1/p' aggregates/catalogue.go)
PLATFORMS := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64
QEMU_ARM64 ?= qemu-aarch64 -L /usr/aarch64-linux-gnu
ZIG_VERSION := 0.17.1
BUILD_WHEEL := $(PYTHON) -m pip --disable-pip-version-check wheel --quiet --no-deps

.PHONY: wheel npm release archives packages test-install test-release test-arm64 $(PLATFORMS:%=library-%)

# These two are for this machine's platform.
wheel:
	rm -f dist/sqlsketch-*.whl
	$(BUILD_WHEEL) --wheel-dir dist .

npm: library-$(GOOS)-$(GOARCH)
	bash make/npm.sh $(VERSION) dist $(GOOS)-$(GOARCH)

# DuckDB's community repository calls a target of this name too, and sets DUCKDB_PLATFORM.
release: $(if $(DUCKDB_PLATFORM),community-library,archives packages)

archives: $(PLATFORMS:%=library-%)
	GO="$(GO)" bash make/release.sh $(VERSION) $(PLATFORMS)

packages: $(PLATFORMS:%=library-%)
	rm -rf dist/packages
	set -e; for platform in $(PLATFORMS); do \
	  SQLSKETCH_PREBUILT=build/libraries/$$platform $(BUILD_WHEEL) --wheel-dir dist/packages .; \
	done
	bash make/npm.sh $(VERSION) dist/packages $(PLATFORMS)

$(PLATFORMS:%=library-%): library-%:
	GO="$(GO)" bash make/library.sh $*

ifneq ($(GOOS),darwin)
library-darwin-amd64 library-darwin-arm64: .tools/zig/ready
endif

# Zig's makers publish it on PyPI. Its C compiler can link for macOS.
.tools/zig/ready:
	$(PYTHON) -m pip --quiet --disable-pip-version-check install --upgrade --no-compile --target $(@D) ziglang==$(ZIG_VERSION)
	@touch $@

test-install: library wheel npm venv
	"$(VENV_PYTHON)" -m pytest -q tests/install --ignore tests/install/test_release.py

test-release: release venv
	QEMU_ARM64="$(QEMU_ARM64)" "$(VENV_PYTHON)" -m pytest -q tests/install/test_release.py

test-arm64:
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -exec "$(QEMU_ARM64)" ./tests/format -run Fixtures
