# shellcheck shell=bash
# Shared by the project's scripts.

checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034
target_dir=$(realpath -m "${CARGO_TARGET_DIR:-$checkout/target}")
# shellcheck disable=SC2034
vm_cache=${PANELD_VM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/paneld-vm}

say() { printf '%s\n' "$*" >&2; }

die() {
    say "error: $1"
    shift
    for line; do say "  $line"; done
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        die "this step needs root, and there is no sudo" "run it as root: $*"
    fi
}

may_install() { [ "${PANELD_NO_INSTALL:-0}" = 0 ]; }

# about_to_install WHAT COMMAND: ends the script if it may not, and says how to do it by hand.
about_to_install() {
    may_install || die "missing: $1" "PANELD_NO_INSTALL is set, so nothing was installed" "run: $2"
    say "Installing $1"
}

update_package_lists() {
    may_install || return 0
    # One unreachable third-party source fails the update, though Debian's lists arrived.
    as_root apt-get -qq update >&2 || say "note: some package lists could not be updated"
}

# Installs those of the named Debian packages that are missing.
need_packages() {
    local package missing=()
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -x installed >/dev/null ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    command -v apt-get >/dev/null || {
        say "note: no apt here; assuming that you have the equivalents of: ${missing[*]}"
        return 0
    }
    about_to_install "${missing[*]}" "apt-get install --no-install-recommends ${missing[*]}"
    update_package_lists
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 \
        install --no-install-recommends "${missing[@]}" >&2
}

# Unless promtool is on the PATH, unpacks it into the cache. Installing its package would start a server.
need_promtool() {
    ! PATH=$PATH:$vm_cache/bin command -v promtool >/dev/null || return 0
    command -v apt-get >/dev/null || die "promtool is missing" "install it from Prometheus, then try again"
    about_to_install "promtool, into $vm_cache/bin" "apt-get install prometheus"
    update_package_lists
    local work package=prometheus
    # From Debian 13 it has a package of its own.
    if apt-cache show promtool 2>/dev/null | grep -x 'Package: promtool' >/dev/null; then package=promtool; fi
    mkdir -p "$vm_cache/bin"
    work=$(mktemp -d "$vm_cache/promtool.XXXXXX")
    (cd "$work" && apt-get -qq download "$package" >&2)
    dpkg-deb --fsys-tarfile "$work"/*.deb | tar -x -C "$work" ./usr/bin/promtool
    mv "$work/usr/bin/promtool" "$vm_cache/bin/"
    rm -r "$work"
}

# need_cargo_tool CRATE VERSION
need_cargo_tool() {
    ! command -v "$1" >/dev/null || return 0
    about_to_install "$1" "cargo install --locked $1@$2"
    cargo install --locked --debug "$1@$2" >&2
}

# Selects what `cargo test --workspace` selects. Any other choice of packages or targets changes
# the features of the dependencies, which are then built a second time.
build_debug() { (cd "$checkout" && cargo build --workspace --bins --examples); }

# A short cache key for whatever is on stdin.
digest() { sha256sum | cut -c1-16; }

# Waits for the named lock in the VM cache, and holds it until the script ends.
lock_vm_cache() {
    mkdir -p "$vm_cache"
    exec 9>"$vm_cache/$1.lock"
    flock 9
}
