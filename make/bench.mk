# SQLite's log2 is for the exact entropy. Pass BENCH='-only entropy' for some rows.
.PHONY: bench
bench: library venv
	$(GO) -C tests/bench build -tags sqlite_math_functions -o "$(CURDIR)/build/bench" .
	build/bench $(BENCH)
