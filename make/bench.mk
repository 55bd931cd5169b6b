# SQLite's log2 is for the exact entropy. Pass BENCH='-only entropy' for some rows.
.PHONY: bench
bench: library venv .tools/chdb/ready
	$(GO) -C tests/bench build -tags sqlite_math_functions -o "$(CURDIR)/build/bench" .
	build/bench $(BENCH)

.tools/chdb/ready: | venv
	$(PIP) install --upgrade --target $(@D) chdb
	@touch $@
