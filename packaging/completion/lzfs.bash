# Completion for lzfs, lzfs-grep and lzfs-compress.
# shellcheck shell=bash

_lzfs_flags() {
	case $1 in
	lzfs) echo --help --version ;;
	lzfs-compress)
		echo --bits= --decompress --force --format= --help --list --recursive --stdout --test \
			--version
		;;
	lzfs-grep)
		echo --after-context= --before-context= --best --binary-files= --byte-offset --bytes \
			--color --colour --context= --cost= --count --dereference-recursive --directories= \
			--distance --dna --edits= --enc= --ends --engine= --exclude= --exclude-dir= \
			--exclude-from= --extended-regexp --file= --files-with-matches --files-without-match \
			--files0-from= --fixed-strings --group-separator= --hamming --help --ignore-case \
			--include= --invert-match --json --label= --line-buffered --line-number \
			--line-regexp --max-count= --no-filename --no-group-separator --no-ignore-case \
			--no-messages --no-progress --null --only-matching --print-name --progress --quiet \
			--recursive --regexp= --silent --span --stats --swap --tau= --text --threads= --type= \
			--untar --version --with-filename --word-regexp
		;;
	esac
}

_lzfs_values() {
	case $1:$2 in
	lzfs:-o) echo allow_other allow_root auto_unmount cache= enc= threads= untar ;;
	lzfs-compress:-b | *:--bits) echo {9..16} ;;
	lzfs-grep:-d | *:--directories) echo read recurse skip ;;
	*:--binary-files) echo binary text without-match ;;
	*:--color= | *:--colour=) echo always auto never ;;
	*:--enc) iconv -l | tr -d / ;;
	*:--engine) echo auto automaton pieces sparse stream ;;
	*:--format) echo Z lz78 ;;
	*:--type) echo text ;;
	esac
}

# Where it offers nothing, bash completes file names.
_lzfs() {
	local program=${1##*/} word=$2 flag=$3 before='' choices

	# Bash splits --flag=value into three words.
	if [[ $flag == = ]]; then
		flag=${COMP_WORDS[COMP_CWORD - 2]}=
	elif [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
		flag+='=' word=''
	fi
	if [[ $flag == -o && $word == *,* ]]; then
		before=${word%,*}, word=${word##*,}
	fi

	choices=$(_lzfs_values "$program" "$flag")
	[[ $choices ]] || choices=$(_lzfs_values "$program" "${flag%=}")
	[[ $choices || $word != -* ]] || choices=$(_lzfs_flags "$program")
	mapfile -t COMPREPLY < <(compgen -P "$before" -W "$choices" -- "$word")
	if [[ ${COMPREPLY[0]-} == *= ]]; then
		compopt -o nospace 2>/dev/null
	fi
}

complete -o default -F _lzfs lzfs lzfs-grep lzfs-compress
