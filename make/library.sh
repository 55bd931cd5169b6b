#!/usr/bin/env bash
# library.sh PLATFORM builds the library in build/libraries/PLATFORM, beside its licences.
# Every package is made from these folders.
set -euo pipefail
cd "$(dirname "$0")/.."
source make/platform.sh

platform=$1
folder=build/libraries/$platform
library=$folder/sqlsketch.duckdb_extension
echo "building the library for $platform"
rm -rf "$folder"
mkdir -p "$folder"
go_for "$platform" build -buildmode=c-shared -trimpath -ldflags="-w $(cat ext/loadable/ldflags)" -o "$library" ./ext/loadable
"$go" run ./ext/loadable/footer "$library" "${platform%-*}" "${platform#*-}"
rm "$folder/sqlsketch.h"
cp LICENSE "$folder"
notices "$platform" ./ext/loadable >"$folder/NOTICES"
