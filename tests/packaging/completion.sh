#!/usr/bin/env bash
# The installed completion offers the program's commands, their flags, and values.
# Usage: completion.sh BUILD_FOLDER
# shellcheck source-path=SCRIPTDIR
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

install_into prefix
PATH=$work/prefix/bin:$PATH
# shellcheck source=/dev/null
source prefix/share/bash-completion/completions/onetrip
completer=$(complete -p onetrip | awk '{ print $3 }')

# The builtin works only under a real Tab. This shows what Readline would be asked to offer.
compopt() { echo "<$2>"; }

# Arguments: the words after onetrip, with the cursor in the last.
offers() {
  COMP_WORDS=(onetrip "$@")
  COMP_CWORD=$#
  "$completer" onetrip "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
  printf '%s\n' "${COMPREPLY[@]}"
}

commands=$(commands_in_help)
expect "the offer of commands" "$(offers '')" "${commands:?}"
expect "the offer after --" "$(offers --)" $'--help\n--version'
for command in $commands; do
  expect "the offer after $command --" "$(offers "$command" --)" "$(flags_in_help "$command")"
done
expect "the offer after stat" "$(offers stat)" status
expect "the offer after a switch" "$(offers node a --memory --lis)" --listen
expect "the offer of a choice" "$(offers check --pairs v)" values
expect "the offer after =" "$(offers check --pairs = k)" keys
expect "the offer for a folder" "$(offers node a --data '')" '<dirnames>'
expect "the offer for a file" "$(offers read --cluster '')" '<default>'
expect "the offer for a history" "$(offers check --json '')" '<default>'
expect "the offer for a duration" "$(offers check --timeout '')" ''
expect "the offer for a register" "$(offers read '')" ''
expect "the offer of a program" "$(offers lock x -- onetri | sort -u | grep -x onetrip)" onetrip
expect "the offer for its arguments" "$(offers lock x -- ls --t)" '<default>'
