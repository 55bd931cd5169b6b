# shellcheck shell=bash
# What the packaging scripts share. A platform is Go's GOOS-GOARCH, such as linux-arm64.

go=${GO:-go}

# go_for PLATFORM ARGUMENTS... runs Go with that platform's C compiler.
go_for() {
  local os=${1%-*} arch=${1#*-} cpu=aarch64
  local settings=(CGO_ENABLED=1 GOOS="$os" GOARCH="$arch")
  [[ $arch == amd64 ]] && cpu=x86_64
  [[ $os == darwin ]] && settings+=(MACOSX_DEPLOYMENT_TARGET=12.0) # the oldest that Go 1.26 supports
  case "$1 on $("$go" env GOHOSTOS)-$("$go" env GOHOSTARCH)" in
    "windows-amd64 on windows-"*) settings+=(CC=gcc) ;; # cgo can't use Microsoft's compiler
    "$1 on $1" | "darwin-"*" on darwin-"*) ;;
    linux-amd64* | linux-arm64*) settings+=(CC="$cpu-linux-gnu-gcc" CXX="$cpu-linux-gnu-g++") ;;
    windows-amd64*) settings+=(CC=x86_64-w64-mingw32-gcc) ;;
    darwin-amd64* | darwin-arm64*)
      # Go names two of Apple's libraries that we never call. make/macos has empty stand-ins.
      settings+=(CC="'$PWD/.tools/zig/ziglang/zig' cc -target $cpu-macos.12.0"
        CGO_LDFLAGS="'-L$PWD/make/macos' '-F$PWD/make/macos'")
      ;;
    *)
      echo "sqlsketch can't be built for $1; see the platforms in docs/install.md" >&2
      return 1
      ;;
  esac
  env "${settings[@]}" "$go" "${@:2}"
}

# notices PLATFORM PACKAGES... prints the licences of Go and of the modules that the packages link.
notices() {
  {
    echo "Go $("$go" env GOROOT)"
    go_for "$1" list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' "${@:2}" | sort -u
  } | while read -r name folder; do
    for file in "$folder"/{LICEN[CS]E,NOTICE}*; do
      if [[ -f $file ]]; then
        printf '\n==== %s ====\n\n' "$name"
        cat "$file"
      fi
    done
  done
}
