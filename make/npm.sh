#!/usr/bin/env bash
# npm.sh VERSION FOLDER PLATFORMS... writes the npm package into a folder, with those platforms' libraries.
set -euo pipefail
cd "$(dirname "$0")/.."

version=$1
mkdir -p "$2"
out=$(cd "$2" && pwd)
stage=build/npm
rm -rf "$stage"
mkdir -p "$stage/lib"
cp ext/node/{package.json,index.js,index.d.ts,README.md} LICENSE "$stage"
for platform in "${@:3}"; do
  name=${platform/windows/win32} # as Node calls it
  cp -R "build/libraries/$platform" "$stage/lib/${name/amd64/x64}"
done

cd "$stage"
npm pkg set version="$version"
npm pack --silent --pack-destination "$out"
