#!/usr/bin/env bash
# Each installed header is under onetrip/, and compiles alone with no warning.
# Usage: headers.sh BUILD_FOLDER COMPILER
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

needs "$2"
install_into prefix
expect "what include/ holds" "$(ls prefix/include)" onetrip
[[ -f prefix/include/onetrip/onetrip.hpp ]] || fail "onetrip.hpp is not installed"
find prefix/include -type f -printf '%P\n' | while read -r header; do
  "$2" -std=c++20 -Iprefix/include -fsyntax-only -x c++ - <<<"#include <$header>" \
    -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror || fail "$header does not compile alone"
done
