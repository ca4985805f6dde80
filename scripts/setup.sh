# The set-up that scripts/start and scripts/check share. They set $root, the checkout, and source this file.
# It writes to standard error only, and never changes the working directory.

venv="$root/.venv"
python="$venv/bin/python"

say() { printf '%s\n' "$*" >&2; }

can_install() { [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; }

# install_packages NAME...: installs Debian packages as root. Otherwise it prints the command, and fails.
install_packages() {
    [ $# -gt 0 ] || return 0
    if can_install; then
        say "Installing system packages: $*"
        apt-get update -qq >&2 || true # one stale source must not stop the rest
        DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2 </dev/null
    else
        say "Some system packages are missing. On Debian or Ubuntu, install them with:"
        say "    sudo apt-get update && sudo apt-get install -y $*"
        return 1
    fi
}

is_new_enough() { "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; }

find_python() {
    for name in ${PYTHON:+"$PYTHON"} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if is_new_enough "$name"; then
            command -v "$name"
            return
        fi
    done
    return 1
}

make_venv() {
    if is_new_enough "$python"; then
        { "$python" -m pip --version || "$python" -m ensurepip; } >/dev/null 2>&1 && return
    fi
    command -v python3 >/dev/null || find_python >/dev/null || install_packages python3 python3-venv || exit 1
    base=$(find_python) || {
        say "Hetaro needs Python 3.11 or newer. Install it, or name it: PYTHON=/path/to/python $0"
        exit 1
    }
    # Debian ships venv's copy of pip apart from Python.
    "$base" -c 'import ensurepip' 2>/dev/null ||
        install_packages "$("$base" -c 'import sys; print("python%d.%d-venv" % sys.version_info[:2])')" || exit 1
    "$base" -m venv --clear "$venv" >&2 || exit 1
}

pip_install() { "$python" -m pip install --quiet --disable-pip-version-check --editable "$root$1" >&2 </dev/null; }

# set_up_python EXTRAS: makes .venv and installs Hetaro in it, unless that was done for this pyproject.toml.
set_up_python() {
    stamp="$venv/installed-$1"
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [ -x "$python" ] && [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    say "Setting up $venv. This takes a minute or two, once."
    make_venv
    if ! pip_install "[$1]"; then
        # numba comes late to each new Python, and the app is complete without it.
        [ "$1" = fast ] && pip_install "" || exit 1
        say "numba could not be installed, so Hetaro runs on numpy alone. Delete $stamp to try again."
    fi
    printf '%s\n' "$wanted" >"$stamp"
}

missing_qt_packages() { "$python" -I "$root/hetaro_gui/system_check.py"; }

missing_font_package() {
    [ -n "$(find /usr/share/fonts -name '*.[ot]tf' 2>/dev/null | head -n 1)" ] || echo fonts-dejavu-core
}

need_micromamba() {
    command -v micromamba >/dev/null && return
    say "micromamba is needed, to fetch conda-forge's Python for Windows. See mamba.readthedocs.io for how to install it."
    exit 1
}
