#!/usr/bin/env bash
# The installed manual page renders with no warning, and says under each command what --help says.
# Usage: manual.sh BUILD_FOLDER
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

needs groff
install_into prefix
PATH=$work/prefix/bin:$PATH
gzip -dc prefix/share/man/man1/onetrip.1.gz | groff -man -Tutf8 -P-cbou -ww -rLL=500n >page 2>warnings
expect "what groff says" "$(<warnings)" ""
grep -qF "$(onetrip --version)" page || fail "the page lacks the version"

in_one_line() { tr -s ' \n' ' '; }

commands=$(commands_in_help)
expect "the list of commands" "$(awk '/^   onetrip / { print $2 }' page)" "${commands:?}"
for command in $commands; do
  section=$(awk -v name="$command" '/^(   )?[^ ]/ { inside = $2 == name } inside' page | in_one_line)
  while read -r line; do
    [[ $section == *"$line"* ]] || fail "the section of $command lacks: $line"
  done < <(onetrip "$command" --help | tr -s ' ' |
    sed -E '/^(Options|Positionals):|^ -h,--help/d; s/^Usage://; s/ REQUIRED//')
done
