#!/usr/bin/env bash
# Prints the path of a Go that can build the library, and first fetches one if the installed Go is too old.
# Go has fetched its own successors since 1.21, but DuckDB's community repository builds with 1.20.
set -euo pipefail
cd "$(dirname "$0")/.."

wanted=1.26.8
go=$(command -v "${GO:-go}")
folder=$PWD/.tools/go$wanted

# An old Go can't even read this repository's go.work, so it runs elsewhere.
elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
cd "$elsewhere"
minor() { sed -E 's/^[^.]*\.([0-9]+).*/\1/' <<<"$1"; }
if (($(minor "$("$go" env GOVERSION)") >= $(minor $wanted))); then
  echo "$go"
  exit
fi

if [[ ! -d $folder ]]; then
  # Each release of Go is also a module, which any Go can download and check against the checksum database.
  module=golang.org/toolchain@v0.0.1-go$wanted.$("$go" env GOHOSTOS)-$("$go" env GOHOSTARCH)
  "$go" mod download "$module"
  cp -R "$("$go" env GOMODCACHE)/$module" go
  # A module has no executable files, and no go.mod but its own.
  chmod -R u+w go
  chmod -R +x go/bin go/pkg/tool
  find go -name _go.mod | while read -r file; do cp "$file" "${file%_go.mod}go.mod"; done
  mkdir -p "$(dirname "$folder")"
  mv go "$folder"
fi
echo "$folder/bin/go"
