# shellcheck shell=bash
# Each test sources this, and then works in a folder of its own, outside the checkout.
set -euo pipefail

checkout=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
build=$(realpath "${1:?the first argument is the build folder}")
work=$(mktemp -d)
trap 'jobs -pr | xargs -r kill -KILL; rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Arguments: programs, without which the test is reported as skipped.
needs() {
  for each in "$@"; do
    command -v "$each" >/dev/null || { echo "skipped: there is no $each" && exit 77; }
  done
}

# Arguments: what is compared, the actual text, and the expected.
expect() {
  [[ $2 == "$3" ]] || fail "$1 is '$2', and not '$3'"
}

# Shows a command's output only if it fails.
quietly() {
  "$@" >"$work/output" 2>&1 || { cat "$work/output" >&2 && fail "$*"; }
}

# Argument: a prefix. All is in one component; to name it spares the user's install_manifest.txt.
install_into() {
  quietly cmake --install "$build" --prefix "$1" --component Unspecified
}

# Arguments: a new folder, then flags for cmake. The folder gets a project with the README's example.
configure_consumer() {
  cp -r "$checkout/tests/packaging/consumer" "$1"
  awk '/^```/ && inside { exit } inside; /^```cpp$/ { inside = 1 }' "$checkout/README.md" >"$1/example.cpp"
  quietly cmake -S "$1" -B "$1/build" -G Ninja -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:2}"
}

# These two read --help in another way than packaging/ does, so that they can disagree with it.
commands_in_help() {
  onetrip --help | awk '/^[A-Z]/ { heading = $1 } heading == "Subcommands:" && /^  [a-z]/ { print $1 }'
}

# Argument: a command, or none.
flags_in_help() {
  onetrip "$@" --help | awk '/^  -/ { print $1 }' | grep -o -e '--.*'
}
