# shellcheck shell=bash disable=SC2154
# Building a test guest's kernel and root. The kernel's source goes in the folder $tree.

kernel_make() { make -s -C "$tree" -j"$(nproc)" "$@" >&2; }

# unpack_kernel PACKAGE VERSION
unpack_kernel() {
    [ "$(cat "$tree/.source-version" 2>/dev/null)" != "$2" ] || return 0
    rm -rf "$tree"
    mkdir -p "$tree"
    tar -xf "/usr/src/$1.tar.xz" -C "$tree" --strip-components=1
    echo "$2" >"$tree/.source-version"
}

# configure_kernel FILE: tinyconfig, with that file's options.
configure_kernel() {
    kernel_make tinyconfig 2>/dev/null
    (cd "$tree" && scripts/kconfig/merge_config.sh -m .config "$1" >/dev/null)
    kernel_make olddefconfig
    # Kconfig silently drops an option whose dependencies are not met.
    local lost
    lost=$(
        grep '^CONFIG_' "$1" | grep -vxFf "$tree/.config"
        sed -n 's/^# \(CONFIG_.*\) is not set$/^\1=/p' "$1" | grep -f - "$tree/.config"
    ) || true
    [ -z "$lost" ] ||
        die "the kernel's configuration differs from $(realpath "$1")" "$lost" \
            "add what these options depend on"
}

# debian_root WORK OPTION...: makes Debian 12 in WORK/root, with these options of mmdebstrap.
debian_root() {
    need_packages mmdebstrap
    update_package_lists
    # shellcheck disable=SC2016 # apt expands these.
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' \
        'Origin: Debian' 'Component: main' 'Identifier: Packages' |
        awk '$3 !~ /backports/' | sort -u >"$1/sources.list"
    [ -s "$1/sources.list" ] ||
        die "apt has no Debian source to build the guest from" "run these tests on Debian 12"
    # The guest's packages come the same way as the host's.
    apt-config dump Acquire::http Acquire::https Acquire::Check-Valid-Until Acquire::Check-Date \
        >"$1/apt.conf"
    as_root mmdebstrap --quiet --mode=root --aptopt="$1/apt.conf" "${@:2}" \
        bookworm "$1/root" "$1/sources.list" >&2
}
