# Sourced by the project's scripts: moves to the project's root and installs what is missing.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
export CGO_ENABLED=0

# Newest first, as in internal/jdk.
supported_jdks=(25 17)

die() {
	echo "$0: $*" >&2
	exit 1
}

# at_least HAVE WANT compares two dotted versions.
at_least() {
	printf '%s\n' "$2" "$1" | sort -C -V
}

as_root() {
	if ((EUID == 0)); then
		"$@"
	elif command -v sudo >/dev/null; then
		sudo "$@"
	else
		die "this needs root, and there is no sudo: $*"
	fi
}

# apt_update FOR fetches apt's lists once. FOR names what is missing, in case there is no apt.
apt_update() {
	command -v apt-get >/dev/null || die "there is no apt here: install $1 yourself and try again"
	[[ ${apt_updated-} ]] || as_root apt-get update -q >&2
	apt_updated=yes
}

need_packages() {
	local package missing=()
	for package; do
		[[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
	done
	((${#missing[@]})) || return 0
	apt_update "${missing[*]}"
	as_root env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${missing[@]}" >&2
}

# jdk_release HOME prints the release of a JDK, and nothing for a runtime with no compiler.
jdk_release() {
	[[ ! -x $1/bin/javac || ! -f $1/release ]] || sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$1/release"
}

# find_jdk exports JAVA_HOME: the user's if it is supported, else the newest that is.
find_jdk() {
	local release home javac homes=(/usr/lib/jvm/*)
	# The java of a folder from `taretool home` is Tare, and the scripts need HotSpot.
	[[ ! -f ${JAVA_HOME-}/tare-home.json ]] || JAVA_HOME=$(dirname "$(readlink "$JAVA_HOME/lib")")
	if [[ ${JAVA_HOME-} && " ${supported_jdks[*]} " == *" $(jdk_release "$JAVA_HOME") "* ]]; then
		return 0
	fi
	if javac=$(command -v javac); then
		homes=("$(dirname "$(dirname "$(readlink -f "$javac")")")" "${homes[@]}")
	fi
	for release in "${supported_jdks[@]}"; do
		for home in "${homes[@]}"; do
			if [[ $(jdk_release "$home") == "$release" ]]; then
				export JAVA_HOME=$home
				return 0
			fi
		done
	done
	return 1
}

need_jdk() {
	local release wanted="a JDK (supported: ${supported_jdks[*]})"
	find_jdk && return
	apt_update "$wanted"
	for release in "${supported_jdks[@]}"; do
		if apt-get install -s "openjdk-$release-jdk-headless" >/dev/null 2>&1; then
			need_packages "openjdk-$release-jdk-headless"
			break
		fi
	done
	find_jdk || die "apt has no JDK that fits: install $wanted and set JAVA_HOME"
}

# go_version asks from outside the project, whose go.mod an old Go cannot read.
go_version() {
	(cd / && go env GOVERSION 2>/dev/null | sed 's/^go//; s/ .*//')
}

# fetch_go VERSION DIR installs the module in which Go releases are published. Go 1.21 and later
# can switch to it by themselves, but Debian 12 has 1.19, which can only download and verify it.
fetch_go() {
	local module unpacked
	module=golang.org/toolchain@v0.0.1-go$1.$(cd / && go env GOHOSTOS)-$(cd / && go env GOHOSTARCH)
	echo "Fetching Go $1 into $2" >&2
	(cd / && go mod download "$module") || die "could not fetch Go $1: install it or a later one (https://go.dev/dl) and try again"
	mkdir -p "$(dirname "$2")"
	unpacked=$(mktemp -d "$2.XXXXXX")
	cp -r --no-preserve=mode "$(cd / && go env GOMODCACHE)/$module/." "$unpacked"
	# A module can hold neither file modes nor other modules' go.mod files.
	chmod -R +x "$unpacked/bin" "$unpacked/pkg/tool"
	find "$unpacked" -name _go.mod -execdir mv _go.mod go.mod ';'
	mv -T "$unpacked" "$2"
}

need_go() {
	local wanted fetched
	wanted=$(sed -n 's/^go //p' go.mod)
	command -v go >/dev/null || PATH=$PATH:/usr/local/go/bin
	command -v go >/dev/null || need_packages golang-go ca-certificates
	at_least "$(go_version)" "$wanted" && return
	fetched=${XDG_CACHE_HOME:-$HOME/.cache}/tare-tools/go$wanted
	[[ -d $fetched ]] || fetch_go "$wanted" "$fetched"
	unset GOROOT
	PATH=$fetched/bin:$PATH
}
