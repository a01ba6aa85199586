#!/usr/bin/env bash
# Builds and runs the README's example from outside the checkout, in each given way to get the
# library, and runs the program that came with it.
# Usage: outside.sh BUILD_FOLDER [install] [deb] [fetch]
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

cached() { sed -n "s/^$2:[A-Z]*=//p" "$1/CMakeCache.txt"; }

# The packages of one of dpkg's lists, without their versions.
names_in() { tr , '\n' | awk 'NF { print $1 }'; }

# Only a path's start counts, or a checkout in /onetrip would match include/onetrip.
expect_no_checkout_in() {
  if grep -P "([ \"]|-I)(\Q$checkout\E|\Q$build\E)/" "$1"; then
    fail "$1 reaches into the checkout"
  fi
}

# Argument: a configured consumer.
run_example() {
  quietly cmake --build "$1/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
  "$1/build/example" >said || fail "the example exited with $?"
  expect "the example's output" "$(<said)" hello
}

# Arguments: a prefix, and a new folder for the consumer.
use_library() {
  configure_consumer "$2" -DCMAKE_PREFIX_PATH="$1" -DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON
  [[ $(cached "$2/build" onetrip_DIR) == "$1"/* ]] || fail "find_package took another onetrip"
  expect_no_checkout_in "$2/build/build.ninja"
  run_example "$2"
}

# Argument: a prefix. A page is what would most likely want a file of the checkout.
use_program() {
  expect "the version" "$("$1/bin/onetrip" --version)" "onetrip $(cached "$build" CMAKE_PROJECT_VERSION)"
  quietly strace -f -o calls -e trace=%file "$1/bin/onetrip" run --writes 2 --reads 4 --html run.html
  grep -q '<script' run.html || fail "the page has no script"
  grep -q run.html calls || fail "strace missed the program's files"
  expect_no_checkout_in calls
}

# Arguments: a .deb, then libraries. Depends may name a library's package by what that provides.
expect_depends_on() {
  local depends folder libraries=("${@:2}") packages package
  depends=$(dpkg-deb --field "$1" Depends)
  quietly dpkg-checkbuilddeps -I -d "$depends" /dev/null
  folder=$(dpkg-architecture -q DEB_HOST_MULTIARCH)
  packages=$(dpkg-query --search "${libraries[@]/#/*/lib/$folder/}" | cut -d ' ' -f 1)
  for package in $packages; do
    grep -qxFf <(dpkg-query -W -f '${Package},${Provides}' "${package%:}" | names_in) \
      <<<"$(names_in <<<"$depends")" || fail "Depends lacks ${package%:}"
  done
}

try_install() {
  needs strace
  install_into "$work/first-place"
  mv first-place moved
  use_library "$work/moved" after-install
  use_program "$work/moved"
}

try_deb() {
  needs dpkg-shlibdeps strace
  quietly cpack --config "$build/CPackConfig.cmake" -B packed
  dpkg-deb --extract packed/*.deb unpacked
  use_library "$work/unpacked/usr" after-deb
  use_program "$work/unpacked/usr"
  quietly cmp unpacked/usr/share/onetrip/alerts.yml "$checkout/packaging/alerts.yml"
  local loaded linked
  mapfile -t loaded < <(objdump -p unpacked/usr/bin/onetrip | awk '$1 == "NEEDED" { print $2 }')
  mapfile -t linked < <(grep LINK_LIBRARIES after-deb/build/build.ninja | grep -oE 'lib[^/ ]*\.so[.0-9]*')
  ((${#loaded[@]} > 0 && ${#linked[@]} > 0)) || fail "found no libraries to look for in Depends"
  expect_depends_on packed/*.deb "${loaded[@]}" "${linked[@]}"
}

# Git gives the last commit, without the changes since.
try_fetch() {
  configure_consumer fetching -DCMAKE_UNITY_BUILD=ON \
    -DREPOSITORY="file://$checkout" -DCOMMIT="$(git -C "$checkout" rev-parse HEAD)"
  run_example fetching
}

(($# > 1)) || fail "name a way: install, deb or fetch"
for way in "${@:2}"; do
  "try_$way"
  echo "$way: the example says hello"
done
