# The accuracy study. ACCURACY='-run quantile' reruns one family, and takes the
# others from build/accuracy; '-run none' only judges and writes the page again.
PEERS_PYTHON := .tools/accuracy/$(if $(filter windows,$(GOOS)),Scripts,bin)/python

.PHONY: accuracy
accuracy: build/accuracy/peers.csv
	$(GO) -C tests/accuracy build -o "$(CURDIR)/build/accuracy/study" .
	build/accuracy/study $(ACCURACY)

.tools/accuracy/ready: tests/accuracy/requirements.txt
	$(PYTHON) -m venv .tools/accuracy
	$(PEERS_PYTHON) -m pip --quiet --disable-pip-version-check install -r $<
	@touch $@

build/accuracy/peers.csv: tests/accuracy/peers.py .tools/accuracy/ready
	@mkdir -p $(@D)
	$(PEERS_PYTHON) $< > $@.part
	mv $@.part $@
