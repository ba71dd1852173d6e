# Sourced after setup.sh: fetches Debian's Java runtimes, which have no javac, and installs none of them.
# shellcheck shell=bash

# The Debian suite that has each supported release.
declare -A debian_suites=([25]=trixie [17]=bookworm)
runtimes=${XDG_CACHE_HOME:-$HOME/.cache}/tare-tools/runtimes

# runtime_home RELEASE ARCH prints the folder that need_runtime fills.
runtime_home() {
	echo "$runtimes/$1-$2/usr/lib/jvm/java-$1-openjdk-$2"
}

# need_runtime RELEASE ARCH unpacks a runtime into the cache. Its apt has a state of its own, so this
# machine's dpkg hears of no other suite or processor.
need_runtime() (
	[[ ! -d $runtimes/$1-$2 ]] || return 0
	need_packages debian-archive-keyring
	mkdir -p "$runtimes"
	work=$(mktemp -d "$runtimes/new.XXXXXX")
	trap 'rm -rf "$work"' EXIT
	cd "$work" || return
	mkdir -p lists/partial archives/partial empty
	echo "deb [arch=$2 signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]" \
		"${DEBIAN_MIRROR:-http://deb.debian.org/debian} ${debian_suites[$1]} main" >sources.list
	apt=(apt-get -q -o APT::Architecture="$2" -o APT::Architectures="$2" -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)"
		-o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts="$work/empty"
		-o Dir::State::Lists="$work/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$work")
	"${apt[@]}" update >&2
	"${apt[@]}" download "openjdk-$1-jre-headless" >&2
	dpkg-deb -x ./*.deb root
	# The package links its settings to /etc, where they were not installed.
	find root/usr/lib/jvm -type l -lname '/etc/java-*' | while read -r link; do
		ln -sfr "root$(readlink "$link")" "$link"
	done
	mv -T root "$runtimes/$1-$2"
)
