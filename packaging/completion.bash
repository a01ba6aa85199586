# shellcheck shell=bash
# Completion for onetrip. It asks the program's own --help, so it cannot drift.

# Arguments: the placeholder of a value in --help, and the word so far.
_onetrip_value() {
  case $1 in
    FILE) compopt -o default ;;
    DIR) compopt -o dirnames ;;
    *'|'*) mapfile -t COMPREPLY < <(compgen -W "${1//|/ }" -- "$2") ;;
  esac
}

_onetrip() {
  local program=${1/#\~\//$HOME/} word=$2 previous=$3 command=() help words placeholder
  COMPREPLY=()
  ((COMP_CWORD == 1)) || command=("${COMP_WORDS[1]}")
  help=$("$program" "${command[@]}" --help 2>/dev/null) || return 0

  # After -- comes another program, and then its own arguments.
  if [[ $help == *' COMMAND... '* && " ${COMP_WORDS[*]:0:COMP_CWORD} " == *' -- '* ]]; then
    [[ $previous != -- || $word == */* ]] || mapfile -t COMPREPLY < <(compgen -c -- "$word")
    compopt -o default
    return
  fi

  # Bash splits --flag=value into three words.
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
  placeholder=$(flag=$previous awk '/^  -[^ ]* [^ ]/ && $1 == ENVIRON["flag"] { print $2 }' <<<"$help")
  if [[ -n $placeholder ]]; then
    _onetrip_value "$placeholder" "$word"
    return
  elif [[ $word == -* ]]; then
    words=$(sed -n 's/^  \(-.,\)\{0,1\}\(--[^ ]*\).*/\2/p' <<<"$help")
  elif ((COMP_CWORD == 1)); then
    words=$(sed -n '/^Subcommands:$/,/^$/s/^  \([^ ][^ ]*\).*/\1/p' <<<"$help")
  else
    _onetrip_value "$(awk '/^Positionals:$/ { getline; print $2 }' <<<"$help")" "$word"
    return
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -F _onetrip onetrip
