# shellcheck shell=bash
# Runs cargo for a target other than this machine's.
#
# A target that `rustup target add` has installed is used as it is. On Debian 12 none is needed:
# Debian's newest Rust is unpacked into the cache, and builds the standard library from its source.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck source=editors/tools.sh
source "$ROOT/editors/tools.sh"

# Outside the checkout, so that a fresh clone compiles only Interflow's own crates.
CROSS_BUILDS=$CACHE/target
DEBIAN_RUST=$CACHE/debian-rust

# cross_cargo TARGET COMMAND ARGUMENT...: leaves its results in $CROSS_BUILDS/TARGET.
cross_cargo() (
  local target=$1 command=$2 flags=()
  if [[ ! -d $(rustc --print target-libdir --target "$target") ]]; then
    use_debian_rust "$target"
    flags=("-Zbuild-std=std,panic_abort")
  fi
  forget_other_checkout "$CROSS_BUILDS/$target"
  cd "$ROOT" || exit
  cargo "$command" --locked --target "$target" --target-dir "$CROSS_BUILDS" ${flags[@]+"${flags[@]}"} "${@:3}"
)

# Cargo goes by the times of files, so it would take another checkout's newer build for this one's.
forget_other_checkout() {
  grep -qsxF "$ROOT" "$1/checkout" && return
  rm -rf "$1"/*/.fingerprint/interflow-*
  mkdir -p "$1"
  echo "$ROOT" >"$1/checkout"
}

use_debian_rust() {
  if ! grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    echo "Rust has no standard library for $1. Install it with: rustup target add $1" >&2
    exit 1
  fi
  cached debian-rust install_debian_rust
  # Debian's Rust comes without this linker.
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(rustc --print target-libdir)/../bin/rust-lld
  export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER
  LD_LIBRARY_PATH=$DEBIAN_RUST/usr/lib/$(uname -m)-linux-gnu
  export LD_LIBRARY_PATH PATH=$DEBIAN_RUST/usr/bin:$PATH RUSTC_BOOTSTRAP=1
  if [[ $1 == *-windows-gnu ]]; then
    build_startup_objects "$1"
  fi
}

install_debian_rust() {
  local wanted=(rustc-web cargo-web rust-web-src) missing package
  [[ $EUID != 0 ]] || apt-get update -qq
  # The names of the libraries that they need change with the version.
  mapfile -t missing < <(apt-get install --simulate --no-install-recommends "${wanted[@]}" | awk '/^Inst/ {print $2}')
  apt-get download -qq -o APT::Sandbox::User=root "${wanted[@]}" "${missing[@]}"
  for package in *.deb; do
    dpkg -x "$package" .
    rm "$package"
  done
}

# Every MinGW program links these two, and -Zbuild-std does not make them.
build_startup_objects() {
  local folder=$DEBIAN_RUST/usr/lib/rustlib/$1/lib name
  mkdir -p "$folder"
  for name in rsbegin rsend; do
    [[ -e $folder/$name.o ]] || rustc --target "$1" --emit=obj -o "$folder/$name.o" \
      "$DEBIAN_RUST/usr/lib/rustlib/src/rust/library/rtstartup/$name.rs"
  done
}
