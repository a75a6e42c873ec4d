# shellcheck shell=bash
# The search paths that make a checkout's ROS 2 and package active.

# Prints a search path without the entries that any checkout has added to it.
_heat_foreign() {
    local entry entries kept=
    IFS=: read -ra entries <<<"$1"
    for entry in "${entries[@]}"; do
        case $entry in
            '' | */.ros/venv | */.ros/venv/* | */.ros/install | */.ros/install/*) ;;
            *) kept+=${kept:+:}$entry ;;
        esac
    done
    printf %s "$kept"
}

# Exports the search path named first, led by the folders that follow.
_heat_lead() {
    local name=$1 rest IFS=:
    shift
    rest=$(_heat_foreign "${!name:-}")
    export "$name=$*${rest:+:$rest}"
}

# Succeeds if the ROS package named first is under a prefix of the search path given second.
_heat_has_package() {
    local prefix prefixes
    IFS=: read -ra prefixes <<<"$2"
    for prefix in "${prefixes[@]}"; do
        [[ -e $prefix/share/ament_index/resource_index/packages/$1 ]] && return 0
    done
    return 1
}

# Activates the checkout at the given root. Doing so twice changes nothing, so r2r does not rebuild.
_heat_activate() {
    local venv=$1/.ros/venv install=$1/.ros/install cargo_bin=${CARGO_HOME:-${HOME:-}/.cargo}/bin
    local sites=("$venv"/lib/python3*/site-packages)
    local site=${sites[0]#"$venv"/} libraries=("$install/lib")
    if [[ -e $venv/lib/librcl.so ]]; then
        ROS_DISTRO=$(<"$venv/distro")
        export ROS_DISTRO ROS_VERSION=2 ROS_PYTHON_VERSION=3
        libraries+=("$venv/lib" "$venv/$site"/ros_*.libs)
    fi
    export VIRTUAL_ENV=$venv
    command -v cargo >/dev/null || PATH=$cargo_bin:$PATH
    _heat_lead PATH "$install/lib/heat_nav" "$venv/bin"
    _heat_lead AMENT_PREFIX_PATH "$install" "$venv"
    _heat_lead CMAKE_PREFIX_PATH "$install" "$venv"
    _heat_lead LD_LIBRARY_PATH "${libraries[@]}"
    _heat_lead PYTHONPATH "$install/$site" "$install/local/${site/site-/dist-}"

    # colcon would add the missing ones for its own build only, and cargo would then build r2r twice.
    local prefix prefixes
    IFS=: read -ra prefixes <<<"$AMENT_PREFIX_PATH"
    for prefix in "${prefixes[@]}"; do
        [[ :$CMAKE_PREFIX_PATH: == *":$prefix:"* ]] || CMAKE_PREFIX_PATH+=:$prefix
    done
}
