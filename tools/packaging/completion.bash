# shellcheck shell=bash
# Completes from the command's own help, so that it knows every flag.

_flexls() {
  local program=$1 typed=$2 flag=$3 command=${COMP_WORDS[1]} words
  # Bash splits --format=json into three words.
  [[ $flag != = ]] || flag=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $typed != = ]] || typed=
  if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
    words="help --help --version $("$program" --help |
      sed -nE '/^Commands/,/^$/s/^  ([a-z]+) .*/\1/p')"
  elif [[ $typed == -* ]]; then
    words=$("$program" "$command" --help 2>/dev/null |
      sed -nE 's/^  (-.,)?(--[a-z-]+).*/\2/p')
  elif [[ $flag =~ ^--[a-z-]+$ ]]; then
    words=$("$program" "$command" --help 2>/dev/null |
      awk -v flag="$flag" '/^  [^ ]/ { found = $1 == flag } found' |
      tr -s ',\n' ' ' | sed -nE 's/.* Choose from: ([^.]*).*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "${words-}" -- "$typed")
}

complete -o default -F _flexls flexls
