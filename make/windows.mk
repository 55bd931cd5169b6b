# The Windows library under Wine, in a Python for Windows from conda-forge.
WINE_ENV := WINEPREFIX="$(TOOLS)/wine" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
MICROMAMBA ?= micromamba

.PHONY: test-windows
test-windows: library-windows-amd64 library venv .tools/windows/ready .tools/wine/ready
	$(WINE_ENV) CGO_ENABLED=0 GOOS=windows $(GO) test -exec wine ./tests/format -run Fixtures
	$(WINE_ENV) $(GO) test -tags wine -count 1 -timeout 20m ./tests/windows

.tools/windows/ready: tests/windows/requirements.txt
	@command -v $(MICROMAMBA) >/dev/null || { echo "test-windows needs micromamba, to fetch a Python for Windows"; exit 1; }
	rm -rf $(@D)
	$(MICROMAMBA) create --quiet --yes --prefix "$(TOOLS)/windows" --platform win-64 --override-channels --channel conda-forge python=3.11
	$(PYTHON) -m pip --quiet --disable-pip-version-check install --no-compile --target $(@D)/Lib/site-packages \
	  --platform win_amd64 --python-version 3.11 --only-binary :all: -r $<
	@touch $@

.tools/wine/ready: tests/windows/testdata/bcryptprimitives.c
	$(WINE_ENV) wineboot --init
	library=$(@D)/drive_c/windows/system32/bcryptprimitives.dll; \
	  test -e $$library || x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -shared -o $$library $< -ladvapi32
	@touch $@
