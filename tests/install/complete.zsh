# Prints what zsh makes of a line and a tab, with the completion functions in a folder. It needs a terminal for that.
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell "fpath=(${(q)1} \$fpath); autoload compinit; compinit -D -u; show() { print -r \"<<\$BUFFER\"'>''>'; exit }; zle -N show; bindkey '^X' show; echo rea''dy"
zpty -r shell _ '*ready*'
zpty -w -n shell "$2"$'\t\C-x'
zpty -r shell line '*<<*>>*'
print -r -- "${${line##*<<}%%>>*}"
