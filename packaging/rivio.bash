# shellcheck shell=bash
# Bash completion for rivio. It reads the program's --help, so the two cannot disagree.

_rivio_offer() {
  mapfile -t COMPREPLY < <(compgen -W "$1" -- "$2")
}

# What follows a flag in the help: "DIR", "mono|stereo", or the names of "any of a, b;".
_rivio_value_of() {
  local pattern=$'\n'"  $1"'( ([^ ]+)( +any of ([^;]+);)?)?' text=${2//$'\n'    /}
  [[ $text =~ $pattern\  ]] && echo "${BASH_REMATCH[4]:-${BASH_REMATCH[2]}}"
}

_rivio() {
  local program=${1/#\~/$HOME} word=$2 previous=$3 help value=''
  COMPREPLY=()
  if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
    help=$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([^ ]*\).*/\1/p')
    _rivio_offer "$help --help --version" "$word"
    return
  fi

  help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null) || return
  if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
  if [[ $previous =~ ^--[a-z-]+$ ]]; then value=$(_rivio_value_of "$previous" "$help"); fi
  case $value in
    '') [[ $word != -* ]] || _rivio_offer "--help $(grep -oE '^  --[a-z-]+' <<<"$help")" "$word" ;;
    KEY=VALUE)
      _rivio_offer "$("$program" settings | sed -n 's/^\([a-z][a-z0-9_.]*\) = .*/\1=/p')" "$word"
      compopt -o nospace 2>/dev/null
      ;;
    *,*)
      _rivio_offer "${value//,/}" "${word##*,}"
      [[ $word != *,* ]] || COMPREPLY=("${COMPREPLY[@]/#/${word%,*},}")
      ;;
    [a-z]*) _rivio_offer "${value//|/ }" "$word" ;;
  esac
  return 0 # With nothing on offer, bash completes file names.
}

complete -o default -F _rivio rivio
