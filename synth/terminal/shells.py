"""Complete a command line in bash, zsh and fish.

These extend click's own scripts for words such as tank.depth=0.5, which are completed a part at a time.
"""

import os

from click.shell_completion import (
    BashComplete,
    CompletionItem,
    FishComplete,
    ZshComplete,
    add_completion_class,
    split_arg_string,
)

_BASH = """\
%(complete_func)s() {
    local kind value
    COMPREPLY=()
    while IFS=, read -r kind value; do
        case $kind in
            file) compopt -o default ;;
            dir) compopt -o dirnames ;;
            plain) COMPREPLY+=("$value") ;;
        esac
    done < <(%(complete_var)s=bash_complete SYNTH_LINE="${COMP_LINE:0:COMP_POINT}" SYNTH_WORD="$2" "$1")
    if [[ ${COMPREPLY[0]} == *[.=] ]]; then
        compopt -o nospace
    fi
    return 0
}
complete -F %(complete_func)s %(prog_name)s
"""

_ZSH = """\
#compdef %(prog_name)s
%(complete_func)s() {
    local kind value meaning
    local -a reply whole partial
    # In --option=VALUE, only the value is completed.
    [[ $PREFIX == --*=* ]] && compset -P 1 '*='
    reply=("${(@f)$(%(complete_var)s=zsh_complete COMP_WORDS="${words[*]}" COMP_CWORD=$((CURRENT-1)) %(prog_name)s)}")
    for kind value meaning in "${reply[@]}"; do
        case $kind:$value:$meaning in
            file:*) _files ;;
            dir:*) _files -/ ;;
            plain:*[.=]:_) partial+=("$value") ;;
            plain:*:_) whole+=("$value") ;;
            plain:*) whole+=("$value:$meaning") ;;
        esac
    done
    compadd -S '' -a partial
    _describe -V %(prog_name)s whole
    (( compstate[nmatches] ))
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    %(complete_func)s "$@"
else
    compdef %(complete_func)s %(prog_name)s
fi
"""

_FISH = """\
function %(complete_func)s
    set -l word (commandline -ct)
    # In --option=VALUE, only the value is completed.
    set -l option (string match -r -- '^--[^=]*=' "$word")
    set -l line (commandline -cp | string join ' ')
    for item in (env %(complete_var)s=fish_complete COMP_WORDS="$line" COMP_CWORD="$word" %(prog_name)s)
        set -l parts (string split -m 1 , -- $item)
        switch $parts[1]
            case file
                printf '%%s\\n' "$option"(__fish_complete_path $parts[2])
            case dir
                printf '%%s\\n' "$option"(__fish_complete_directories $parts[2])
            case plain
                printf '%%s\\n' "$option$parts[2]"
        end
    end
end
complete --no-files --command %(prog_name)s --arguments "(%(complete_func)s)"
"""


@add_completion_class
class Bash(BashComplete):
    """Bash cuts words at = and :, so the line is cut anew here, and an answer holds only the part that it replaces."""

    source_template = _BASH

    def get_completion_args(self) -> tuple[list[str], str]:
        if "SYNTH_LINE" not in os.environ:  # a script that an earlier release wrote
            return super().get_completion_args()
        # The mark shows whether the line ends inside a word.
        *words, last = split_arg_string(os.environ["SYNTH_LINE"] + "\0")
        return words[1:], last.removesuffix("\0")

    def format_completion(self, item: CompletionItem) -> str:
        typed = self.get_completion_args()[1]
        value = typed.partition("=")[2] if typed.startswith("-") and "=" in typed else typed
        kept = value.removesuffix(os.environ.get("SYNTH_WORD", value))
        return f"{item.type},{item.value.removeprefix(kept)}"


@add_completion_class
class Zsh(ZshComplete):
    source_template = _ZSH


@add_completion_class
class Fish(FishComplete):
    source_template = _FISH

    def format_completion(self, item: CompletionItem) -> str:
        """Return one line, since the layout of click's own differs between its versions."""
        return f"{item.type},{item.value}" + (f"\t{' '.join(item.help.split())}" if item.help else "")
