# shellcheck shell=bash
# The part of check-install that holds man pages and completion against each program's own help.
# Sourced, never run.

commands_of() {
    "$@" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\).*/\1/p'
}

options_of() {
    "$@" --help | sed -n '/^Options:/,/^$/s/^  \(--[a-z-]*\).*/\1/p'
}

# page_has PREFIX PAGE WORD...
page_has() {
    local text word
    text=$(mandoc -T ascii -O width=200 "$1/share/man/man1/$2.1" | sed 's/.\x08//g')
    for word in "${@:3}"; do
        grep -qwF -e "$word" <<<"$text" || fail "the man page $2 lacks $word"
    done
}

# shellcheck disable=SC2046 # options are single words
check_man_pages() {
    local program command pages=("$1"/share/man/man1/*.1)
    mandoc -T lint -W warning "${pages[@]}" || fail "mandoc finds fault with the man pages"
    for program in headroom headroom-agent; do
        for command in $(commands_of "$1/bin/$program"); do
            page_has "$1" $program "$program-$command(1)"
            page_has "$1" "$program-$command" $(options_of "$1/bin/$program" "$command")
        done
    done
    page_has "$1" headroomd $(options_of "$1/bin/headroomd")
    page_has "$1" nbdkit-headroom-plugin \
        $(nbdkit "$1/lib/nbdkit-headroom-plugin.so" --help | grep -o '^[a-z_]*=[A-Z]*')
    echo "${#pages[@]} man pages are sound, and have every command and option."
}

# completes TYPED EXPECTED: types into an interactive bash, with its completions in $completions, and
# compares the words of the line that results. In TYPED, \t is a Tab, and \e* inserts every match.
completes() {
    local words
    words=$(printf '%s\n%b\001printf "%%s\\n" \n' "for file in ${completions@Q}/*; do . \"\$file\"; done" "$1" |
        INPUTRC=/dev/null HISTFILE='' TERM=dumb LC_ALL=C setsid --wait bash --norc -i 2>/dev/null | paste -sd '|')
    [ "$words" = "$2" ] || fail "typing \"$1\" gave \"$words\", and not \"$2\""
}

in_order() {
    LC_ALL=C sort | paste -sd '|'
}

check_completion() (
    completions=$1/share/bash-completion/completions
    mkdir -p typing/pools && cd typing && touch 'my site.yaml' plan.json
    for program in headroom headroom-agent; do
        completes "$program help \e*" "$program|help|$(commands_of "$1/bin/$program" | in_order)"
        for command in $(commands_of "$1/bin/$program"); do
            completes "$program $command --\e*" \
                "$program|$command|$(options_of "$1/bin/$program" "$command" | in_order)"
        done
    done
    completes 'headroomd \e*' "headroomd|$(options_of "$1/bin/headroomd" | in_order)"
    completes 'headroom forec\t' 'headroom|forecast'
    completes 'headroom --v\t' 'headroom|--version'
    completes 'headroom report \e*' "headroom|report|$("$1/bin/headroom" report --help |
        sed -n '/^Options:/q; s/^  \([a-z]*\)  .*/\1/p' | in_order)"
    completes 'headroom plan my\t' 'headroom|plan|my site.yaml'
    completes 'headroom plan --server http://a:1 my\t' 'headroom|plan|--server|http://a:1|my site.yaml'
    completes 'headroom plan plan.json my\t' 'headroom|plan|plan.json|my'
    completes 'headroom plan --budget my\t' 'headroom|plan|--budget|my'
    completes 'headroom plan --earlier=pl\t' 'headroom|plan|--earlier=plan.json'
    completes 'headroom import plan.json my\t' 'headroom|import|plan.json|my site.yaml'
    completes 'headroom import --date-order \e*' 'headroom|import|--date-order|dmy|mdy'
    completes 'headroom import --date-order=d\t' 'headroom|import|--date-order=dmy'
    completes 'headroom import -- --dry\t' 'headroom|import|--|--dry'
    completes 'headroom show my\t' 'headroom|show|my'
    completes 'headroom nothing my\t' 'headroom|nothing|my'
    completes 'headroomd --data p\t' 'headroomd|--data|pools/'
    echo "bash completes every command and option, and their values."
)
