SPARK_PYTHON := .tools/spark/bin/python
SPARK_PIP := $(SPARK_PYTHON) -m pip --quiet --disable-pip-version-check

.PHONY: spark-venv test-spark bench-spark

# The first install brings the extra's dependencies, and the second replaces an older build.
spark-venv: wheel
	test -x $(SPARK_PYTHON) || $(PYTHON) -m venv .tools/spark
	$(SPARK_PIP) install -r tests/spark/requirements.txt "$$(echo dist/sqlsketch-*.whl)[spark]"
	$(SPARK_PIP) install --force-reinstall --no-deps dist/sqlsketch-*.whl

test-spark: spark-venv
	$(SPARK_PYTHON) -m pytest -q tests/spark

# Pass BENCH=quantile for some rows.
bench-spark: spark-venv
	$(SPARK_PYTHON) tests/spark/benchmark.py $(BENCH)
