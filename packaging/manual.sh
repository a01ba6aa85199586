#!/usr/bin/env bash
# Writes the manual page. Its commands and flags are the program's own --help, so they cannot drift.
# Usage: manual.sh PROGRAM OUTPUT.gz
set -euo pipefail

program=$1
here=$(dirname "${BASH_SOURCE[0]}")
version=$("$program" --version)
commands=$("$program" --help | sed -n '/^Subcommands:$/,/^$/s/^  \([^ ][^ ]*\).*/\1/p')
[[ -n $commands ]] || { echo "manual.sh: $program --help names no commands" >&2 && exit 1; }

{
  sed -e "s/@VERSION@/$version/" -e '/^@COMMANDS@$/,$d' "$here/onetrip.1.in"
  for command in $commands; do
    "$program" "$command" --help | LC_ALL=C awk -f "$here/manual.awk"
  done
  sed '1,/^@COMMANDS@$/d' "$here/onetrip.1.in"
} | gzip -9n >"$2"
