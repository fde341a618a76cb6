# shellcheck shell=bash
# Completion for PROGRAM, made from its table of commands. It needs nothing but bash.

# Sets the caller's options, values, operands and repeats, for one command.
_PROGRAM_describe() {
    case $1 in
    # @CASES@
    *) return 1 ;;
    esac
}

# Sets the caller's words, up to the cursor. bash splits at "=" and ":" too, which this undoes.
_PROGRAM_split() {
    local line=${COMP_LINE:0:COMP_POINT} piece i
    for ((i = 0; i <= COMP_CWORD; i++)); do
        if ((i == 0)) || [[ $line == [[:space:]]* ]]; then
            words+=('')
        fi
        line=${line#"${line%%[![:space:]]*}"}
        piece=${line:0:${#COMP_WORDS[i]}}
        words[-1]+=$piece
        line=${line:${#piece}}
    done
}

# _PROGRAM_offer TYPED WORDS. Paths are left to readline, which knows how to quote them.
_PROGRAM_offer() {
    local word offers
    IFS=' ' read -ra offers <<<"$2"
    for word in "${offers[@]}"; do
        case $word in
        '<file>') compopt -o default ;;
        '<folder>') compopt -o dirnames ;;
        "$1"*) COMPREPLY+=("$word") ;;
        esac
    done
}

# _PROGRAM_arguments TYPED WORD...: the last of the words that follow the command.
_PROGRAM_arguments() {
    local typed=$1 position=0 ended=false IFS=' '
    shift
    while (($# > 1)); do
        if $ended || [[ $1 != -?* ]]; then
            position=$((position + 1))
        elif [[ $1 == -- ]]; then
            ended=true
        elif [[ ${values[$1]+takes one} ]]; then
            if (($# == 2)); then
                _PROGRAM_offer "$typed" "${values[$1]}"
                return
            fi
            shift
        fi
        shift
    done
    if ! $ended && [[ $1 == --*=* ]]; then
        _PROGRAM_offer "$typed" "${values[${1%%=*}]-}"
    elif ! $ended && [[ $1 == -* || ${#operands[@]} -eq 0 ]]; then
        _PROGRAM_offer "$typed" "${options[*]}"
    elif ((position < ${#operands[@]})); then
        _PROGRAM_offer "$typed" "${operands[position]}"
    elif $repeats; then
        _PROGRAM_offer "$typed" "${operands[-1]}"
    fi
}

_PROGRAM() {
    local commands='@COMMANDS@' words=() options=() operands=() repeats=false
    local -A values=()
    COMPREPLY=()
    _PROGRAM_split
    if _PROGRAM_describe ''; then
        _PROGRAM_arguments "$2" "${words[@]:1}"
    elif [[ ${#words[@]} -eq 2 && ${words[1]} == -* ]]; then
        _PROGRAM_offer "$2" '--help --version'
    elif ((${#words[@]} == 2)); then
        _PROGRAM_offer "$2" "$commands help"
    elif [[ ${#words[@]} -eq 3 && ${words[1]} == help ]]; then
        _PROGRAM_offer "$2" "$commands"
    elif _PROGRAM_describe "${words[1]-}"; then
        _PROGRAM_arguments "$2" "${words[@]:2}"
    fi
}

complete -F _PROGRAM PROGRAM
