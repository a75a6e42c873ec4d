# shellcheck shell=bash
# Source this in bash. It sets up and builds what is missing, then leaves ROS 2 (yours, if one is
# sourced), the package and its programs active in the shell.
# With HEAT_BUILD=quick it optimises less, and leaves out `heat bench`, `heat train` and SQLite bags.

_heat_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

# The set-up has a process of its own, so that it cannot end this shell or change its options.
if "$_heat_root/scripts/setup/run" >&2; then
    # shellcheck source=scripts/setup/paths.sh
    source "$_heat_root/scripts/setup/paths.sh"
    _heat_activate "$_heat_root"
    unset _heat_root
    unset -f _heat_activate _heat_foreign _heat_lead _heat_has_package
else
    echo "heat_nav: the set-up failed; its last lines above say why" >&2
    unset _heat_root
    return 1
fi
