# `make` builds the library. It needs Go and a C compiler, and neither engine.
GO ?= go
PYTHON ?= python3
GOOS := $(shell $(GO) env GOOS)
GOARCH := $(shell $(GO) env GOARCH)
LIBRARY := dist/sqlsketch.duckdb_extension
SUFFIX := $(if $(filter darwin,$(GOOS)),dylib,$(if $(filter windows,$(GOOS)),dll,so))

.PHONY: library clean

# The library is moved into place whole, since a running host may have it open.
library:
	@mkdir -p build dist
	$(GO) build -buildmode=c-shared -trimpath -ldflags="$$(cat ext/loadable/ldflags)" -o build/library.$$$$ ./ext/loadable && \
	  $(GO) run ./ext/loadable/footer build/library.$$$$ $(GOOS) $(GOARCH) && \
	  mv build/library.$$$$ $(LIBRARY)
	ln -sf $(notdir $(LIBRARY)) dist/sqlsketch.$(SUFFIX)

clean:
	rm -rf build dist .tools

include make/tools.mk $(filter-out make/tools.mk,$(sort $(wildcard make/*.mk)))
