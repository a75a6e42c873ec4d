# shellcheck shell=bash
# What the build needs from the operating system.

say() { echo "heat_nav: $*" >&2; }
die() { say "$@" && exit 1; }
have() { command -v "$1" >/dev/null; }

# Runs a command under the title given first, and says how long it took.
step() {
    local title=$1 began=$SECONDS
    shift
    say "$title"
    "$@" || die "$title: failed after $((SECONDS - began)) s"
    say "$title: $((SECONDS - began)) s"
}

# The same on one line, for a command whose output matters only if it fails.
quiet_step() {
    local title=$1 began=$SECONDS log status
    shift
    log=$(mktemp --suffix=.log)
    printf 'heat_nav: %s ... ' "$title" >&2
    # `if` or `||` would turn off `set -e` inside the command, and a background job would not end on Ctrl-C.
    set +e
    (set -e && "$@") &>"$log"
    status=$?
    set -e
    if ((status != 0)); then
        echo failed >&2
        tail -n 200 "$log" >&2
        die "$title failed; the whole log is $log"
    fi
    echo "$((SECONDS - began)) s" >&2
    rm "$log"
}

# r2r 0.9.7 does not know Kilted by name, and builds for it as it does for Jazzy.
r2r_distro() { echo "${ROS_DISTRO/kilted/jazzy}"; }

# Installs Debian packages, after saying which.
install_packages() {
    (($#)) || return 0
    have apt-get || die "install your system's equivalent of these Debian packages, then try again: $*"
    local as_root=()
    if ((EUID != 0)); then
        have sudo || die "run this as root, then try again: apt-get install $*"
        as_root=(sudo)
    fi
    say "installing system packages${as_root[*]:+ with sudo}: $*"
    # sudo asks for its password now, and not in a job whose output is hidden.
    "${as_root[@]}" true
    quiet_step "apt-get update" "${as_root[@]}" apt-get update -qq
    quiet_step "apt-get install" "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@"
}

have_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null ||
        compgen -G '/usr/lib*/libclang.so' >/dev/null
}

have_python_headers() {
    python3 -c 'import os, sysconfig; os.stat(sysconfig.get_path("include") + "/Python.h")' 2>/dev/null
}

ensure_system_packages() {
    local missing=()
    have g++ || missing+=(g++)
    have make || missing+=(make)
    have cmake || missing+=(cmake)
    have flock || missing+=(util-linux)
    have_libclang || missing+=(libclang-dev)
    have_python_headers || missing+=(python3-dev)
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    install_packages "${missing[@]}"
}

# Leaves a cargo on PATH that is new enough for the given manifest.
ensure_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$1")
    have cargo || PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    if ! have cargo; then
        have curl || install_packages curl ca-certificates
        say "installing Rust with rustup, in ${CARGO_HOME:-$HOME/.cargo}"
        curl --proto '=https' -fsS https://sh.rustup.rs | sh -s -- -y --no-modify-path
    fi
    found=$(cargo --version | cut -d' ' -f2)
    printf '%s\n' "$needed" "$found" | sort --check=quiet --version-sort ||
        die "cargo $found is too old: install Rust $needed or later, as with 'rustup update'"
}

# Leaves an up-to-date `heat` of the given checkout on PATH. A shell that has sourced env.sh keeps to that build.
ensure_heat() {
    if [[ $(command -v heat) == "$1"/.ros/* ]]; then
        HEAT_BUILD=full "$1/scripts/setup/run"
    else
        quiet_step "building heat" cargo build --release --locked --manifest-path "$1/Cargo.toml" --target-dir "$1/target" --bin heat
        PATH=$1/target/release:$PATH
    fi
}

# Leaves the converter of ROS 1 bags in the given folder: an environment of its own, clear of ROS's NumPy.
ensure_rosbags() {
    [[ ! -x $1/bin/rosbags-convert ]] || return 0
    say "installing rosbags in $1"
    python3 -m venv "$1"
    PYTHONPATH='' "$1/bin/python" -m pip install --quiet rosbags==0.11.9
}
