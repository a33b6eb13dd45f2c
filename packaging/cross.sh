# shellcheck shell=bash disable=SC2034,SC2154
# Building for, and running programs of, another architecture.

choose_target() {
    case $1 in
    arm64) rust_target=aarch64-unknown-linux-gnu gnu_target=aarch64-linux-gnu emulator=qemu-aarch64 ;;
    armhf) rust_target=armv7-unknown-linux-gnueabihf gnu_target=arm-linux-gnueabihf emulator=qemu-arm ;;
    *) die "cannot cross-build for '$1'" "use ARCH=arm64 or ARCH=armhf, or build on such a machine" ;;
    esac
}

need_target_libraries() {
    if ! dpkg --print-foreign-architectures | grep -x "$arch" >/dev/null; then
        about_to_install "dpkg's architecture $arch" "dpkg --add-architecture $arch && apt-get update"
        as_root dpkg --add-architecture "$arch"
    fi
    need_packages "libudev-dev:$arch" "libgcc-s1:$arch"
}

# Uses the Rust on the PATH if it has the target, or else Debian's, which installs beside it.
cross_cargo() {
    local cargo=(cargo) variable=${rust_target//-/_}
    need_target_libraries
    need_packages "gcc-$gnu_target" "libc6-dev-$arch-cross"
    if [ ! -d "$(rustc --print target-libdir --target "$rust_target")" ]; then
        need_packages rustc-web cargo-web "libstd-rust-web-dev:$arch"
        cargo=(RUSTC=/usr/bin/rustc /usr/bin/cargo)
    fi
    env "CARGO_TARGET_${variable^^}_LINKER=$gnu_target-gcc" PKG_CONFIG_ALLOW_CROSS=1 \
        "PKG_CONFIG_LIBDIR=/usr/lib/$gnu_target/pkgconfig:/usr/share/pkgconfig" \
        "${cargo[@]}" "$@" --target "$rust_target" --target-dir "$target_dir/cross"
}
