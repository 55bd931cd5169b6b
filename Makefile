# `make` builds the library. It needs Go and a C compiler, and neither engine.
GO ?= go
LIBRARY := dist/sqlsketch.duckdb_extension
GOOS := $(shell $(GO) env GOOS)
GOARCH := $(shell $(GO) env GOARCH)
SUFFIX := $(if $(filter darwin,$(GOOS)),dylib,$(if $(filter windows,$(GOOS)),dll,so))

.PHONY: library
library:
	@mkdir -p build dist
	$(GO) build -buildmode=c-shared -trimpath -ldflags=-s -o build/library.$$$$ ./ext/loadable && \
	  $(GO) run ./ext/loadable/footer build/library.$$$$ $(GOOS) $(GOARCH) && \
	  mv build/library.$$$$ $(LIBRARY)
	ln -sf $(notdir $(LIBRARY)) dist/sqlsketch.$(SUFFIX)
