# shellcheck shell=bash
# Bash completion for klein.

# _klein_plugins PROGRAM KINDS: the names of the plugins whose kind matches the pattern.
_klein_plugins() {
    "${1/#\~/$HOME}" plugins --format csv 2>/dev/null | sed -nE "2,\$s/^([a-z0-9_-]+),($2),.*/\\1/p"
}

# _klein_offer WORD COMPGEN_OPTION...
_klein_offer() {
    [[ $2 == -W ]] || compopt -o filenames 2>/dev/null
    mapfile -t COMPREPLY < <(compgen "${@:2}" -- "$1")
}

_klein() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command='' each
    local -r commands='solve compare check trace export plugins new-plugin'
    local flags='--set --model --seed --threads --memory --plugins --output --quiet --help'
    local -r asking='--measure --measures --pipeline --format'
    COMPREPLY=()

    # Bash splits --flag=value into three words.
    if [[ $word == = ]]; then
        word=''
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        [[ -z $command && " $commands " == *" $each "* ]] && command=$each
    done

    case $previous in
    --format | --to) _klein_offer "$word" -W "$(_klein_plugins "$1" writer)" ;;
    --pipeline) _klein_offer "$word" -W "auto $(_klein_plugins "$1" solver)" ;;
    --runner) _klein_offer "$word" -W "$(_klein_plugins "$1" runner)" ;;
    --plugins) _klein_offer "$word" -d ;;
    --output | --measures | --verify | --sample) _klein_offer "$word" -f ;;
    --set | --model | --measure | --seed | --threads | --memory | --repeat | --timeout | --events | --until) ;;
    new-plugin) _klein_offer "$word" -W 'formalism composer measures solver study runner writer' ;;
    *)
        case $command in
        solve) flags+=" $asking --runner --resume" ;;
        compare) flags+=" $asking --repeat --timeout" ;;
        check) flags+=" $asking --explore" ;;
        trace) flags+=" $asking --events --until" ;;
        export) flags+=' --to --explore' ;;
        plugins) flags='--verify --sample --timeout --plugins --format --output --quiet --help' ;;
        new-plugin) flags='--help' ;;
        *) flags='--help --version' ;;
        esac
        if [[ $word == -* ]]; then
            _klein_offer "$word" -W "$flags"
        elif [[ -z $command ]]; then
            _klein_offer "$word" -W "$commands"
        elif [[ $command == plugins ]]; then
            _klein_offer "$word" -W "$(_klein_plugins "$1" '[a-z]+')"
        elif [[ $command != new-plugin ]]; then
            _klein_offer "$word" -f
        fi
        ;;
    esac
    return 0
}

complete -F _klein klein
