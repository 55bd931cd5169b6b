# The targets that the CI of DuckDB's community repository calls, besides `release`.
# It names the platform in DUCKDB_PLATFORM, and the version to test with in DUCKDB_GIT_VERSION.
COMMUNITY_LIBRARY := build/release/extension/sqlsketch/sqlsketch.duckdb_extension
COMMUNITY_PLATFORM = $(subst _,-,$(subst osx,darwin,$(DUCKDB_PLATFORM)))
# For a branch or a commit, the newest release serves.
COMMUNITY_DUCKDB = duckdb$(patsubst v%,==%,$(filter v%,$(firstword $(DUCKDB_GIT_VERSION))))

.PHONY: set_duckdb_version set_duckdb_tag set_duckdb_repository configure_ci community-library test_release test-community

set_duckdb_version set_duckdb_tag set_duckdb_repository configure_ci:
	@echo "$@: nothing to do, as the library is built without DuckDB's source"

# The Go is fetched here and not in configure_ci, which also runs outside the container that builds.
community-library:
	go="$$(GO="$(GO)" bash make/toolchain.sh)" && GO="$$go" GOROOT= bash make/library.sh $(COMMUNITY_PLATFORM)
	mkdir -p $(dir $(COMMUNITY_LIBRARY))
	cp build/libraries/$(COMMUNITY_PLATFORM)/$(notdir $(COMMUNITY_LIBRARY)) $(COMMUNITY_LIBRARY)

# This runs inside the container and then outside it, with another Python and as another user.
test_release:
	set -e; packages="$$(mktemp -d)"; trap 'rm -rf "$$packages"' EXIT; \
	  $(PYTHON) -m pip --quiet --disable-pip-version-check install --target "$$packages" pytest "$(COMMUNITY_DUCKDB)"; \
	  PYTHONPATH="$$packages" $(PYTHON) -B tests/install/check_library.py $(COMMUNITY_LIBRARY)

# Ours: the calls that their CI makes, on this machine's platform.
test-community:
	set -e; for target in set_duckdb_version set_duckdb_tag configure_ci release test_release; do \
	  $(MAKE) $$target DUCKDB_PLATFORM=$(subst darwin,osx,$(GOOS))_$(GOARCH) DUCKDB_GIT_VERSION=v$(lastword $(OLD_DUCKDBS)); \
	done
