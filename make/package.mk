# Packages, and the tests that use them as a user would.
SPARK_PYTHON := .tools/spark/bin/python
QEMU_ARM64 ?= qemu-aarch64 -L /usr/aarch64-linux-gnu

.PHONY: wheel release spark-venv test-install test-release test-arm64 test-spark bench-spark

wheel:
	rm -f dist/sqlsketch-*.whl
	$(PYTHON) -m pip --disable-pip-version-check wheel --quiet --no-deps --wheel-dir dist .

release:
	GO="$(GO)" bash make/release.sh

test-install: library wheel venv
	"$(VENV_PYTHON)" -m pytest -q tests/install --ignore tests/install/test_release.py

test-release: release venv
	QEMU_ARM64="$(QEMU_ARM64)" "$(VENV_PYTHON)" -m pytest -q tests/install/test_release.py

test-arm64:
	CGO_ENABLED=0 GOARCH=arm64 $(GO) test -exec "$(QEMU_ARM64)" ./tests/format -run Fixtures

# The first install brings the extra's dependencies, and the second replaces an older build.
spark-venv: wheel
	test -x $(SPARK_PYTHON) || $(PYTHON) -m venv .tools/spark
	$(SPARK_PYTHON) -m pip --quiet --disable-pip-version-check install pytest "$$(echo dist/sqlsketch-*.whl)[spark]"
	$(SPARK_PYTHON) -m pip --quiet --disable-pip-version-check install --force-reinstall --no-deps dist/sqlsketch-*.whl

test-spark: spark-venv
	$(SPARK_PYTHON) -m pytest -q tests/spark

bench-spark: spark-venv
	$(SPARK_PYTHON) tests/spark/projection.py
