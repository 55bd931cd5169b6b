.PHONY: command demo

command:
	$(GO) build -o dist/ ./cmd/sqlsketch

# The tour reads the Go files below its working directory. Changing to it also
# follows the link that some distributions put in the place of src.
demo: command
	@cd "$$($(GO) env GOROOT)/src" && printf 'Reading the identifiers in %s\n\n' "$$PWD" && \
	  "$(CURDIR)/dist/sqlsketch" < "$(CURDIR)/sql/tour.sql"
