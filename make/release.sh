#!/usr/bin/env bash
# release.sh VERSION PLATFORMS... writes the release archives and their checksums in dist/release, on Linux.
set -euo pipefail
cd "$(dirname "$0")/.."
source make/platform.sh

version=$1
stage=$PWD/build/archives
out=$PWD/dist/release
rm -rf "$stage" "$out"
mkdir -p "$stage" "$out"

for platform in "${@:2}"; do
  name=sqlsketch-$version-$platform
  folder=$stage/$name
  echo "building $name"
  cp -R "build/libraries/$platform" "$folder"
  case $platform in
    linux-*) for_sqlite=sqlsketch.so ;;
    darwin-*) for_sqlite=sqlsketch.dylib ;;
    windows-*) for_sqlite=sqlsketch.dll ;;
  esac
  ln -s sqlsketch.duckdb_extension "$folder/$for_sqlite"

  # sqlpkg unpacks neither folders nor links, so it gets archives of its own.
  (cd "$folder" && zip -q "$out/sqlpkg-$name.zip" "$for_sqlite" LICENSE NOTICES)

  if [[ $platform == linux-* ]]; then
    go_for "$platform" build -trimpath -ldflags=-s -o "$folder/sqlsketch" ./cmd/sqlsketch
    notices "$platform" ./ext/loadable ./cmd/sqlsketch >"$folder/NOTICES"
  fi
  if [[ $platform == windows-* ]]; then
    (cd "$stage" && zip -qr "$out/$name.zip" "$name" -x "$name/$for_sqlite")
  else
    tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "$out/$name.tar.gz" "$name"
  fi
done

cd "$out"
sha256sum sqlpkg-* >checksums.txt # the name that sqlpkg looks for
sha256sum sqlsketch-* | tee SHA256SUMS
