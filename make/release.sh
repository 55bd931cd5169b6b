#!/usr/bin/env bash
# Builds the release archives and their checksums in dist/release, on Linux.
set -euo pipefail
cd "$(dirname "$0")/.."

go=${GO:-go}
version=$(sed -n 's/^const Version = "\(.*\)"$/\1/p' aggregates/catalogue.go)
stage=$PWD/build/release
out=$PWD/dist/release
rm -rf "$stage" "$out"
mkdir -p "$out"

# for_target runs Go for the target that archive is building.
for_target() {
  CGO_ENABLED=1 GOOS=$os GOARCH=$arch CC=$triple-gcc CXX=$triple-g++ "$go" "$@"
}

# notices prints the licences of Go and of the modules that the packages link.
notices() {
  {
    echo "Go $("$go" env GOROOT)"
    for_target list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' "$@" | sort -u
  } | while read -r name folder; do
    for file in "$folder"/{LICEN[CS]E,NOTICE}*; do
      if [[ -f $file ]]; then
        printf '\n==== %s ====\n\n' "$name"
        cat "$file"
      fi
    done
  done
}

archive() {
  local os=$1 arch=$2 triple=$3
  local name=sqlsketch-$version-$os-$arch
  local folder=$stage/$name
  local library=$folder/sqlsketch.duckdb_extension
  echo "building $name"
  mkdir -p "$folder"
  cp LICENSE "$folder"
  for_target build -buildmode=c-shared -trimpath -ldflags="$(cat ext/loadable/ldflags)" -o "$library" ./ext/loadable
  "$go" run ./ext/loadable/footer "$library" "$os" "$arch"
  rm "$folder/sqlsketch.h"

  if [[ $os == windows ]]; then
    notices ./ext/loadable >"$folder/NOTICES"
    (cd "$stage" && zip -qr "$out/$name.zip" "$name")
  else
    ln -s sqlsketch.duckdb_extension "$folder/sqlsketch.so"
    for_target build -trimpath -ldflags=-s -o "$folder/sqlsketch" ./cmd/sqlsketch
    notices ./ext/loadable ./cmd/sqlsketch >"$folder/NOTICES"
    tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "$out/$name.tar.gz" "$name"
  fi
}

archive linux amd64 x86_64-linux-gnu
archive linux arm64 aarch64-linux-gnu
archive windows amd64 x86_64-w64-mingw32

cd "$out"
sha256sum sqlsketch-* | tee SHA256SUMS
