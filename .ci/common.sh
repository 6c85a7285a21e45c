# shellcheck shell=bash
# What the platforms' scripts share. Each works on its own copy of the checkout, and keeps that,
# its downloads and its environments under LDPCKIT_CI_CACHE. Delete that folder to start afresh.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cache=${LDPCKIT_CI_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/ldpckit-ci}
export OPENBLAS_NUM_THREADS=1 PIP_DISABLE_PIP_VERSION_CHECK=1

fail() {
    echo "$*" >&2
    exit 1
}

need_debian() { # PACKAGE...
    dpkg -s "$@" >/dev/null 2>&1 && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

need_conda() { # FOLDER PLATFORM PACKAGE...
    [ -f "$1/.complete" ] && return
    command -v micromamba >/dev/null || fail "This check needs micromamba."
    rm -rf "$1"
    CONDA_OVERRIDE_OSX=11.0 micromamba create -q -y --no-pyc -c conda-forge -p "$1" --platform "$2" "${@:3}"
    touch "$1/.complete"
}

# What pyproject.toml asks for, one a line: to `build`, to `run` or to `test`.
requirements() { # PURPOSE...
    python3 - "$root/pyproject.toml" "$@" <<'PYTHON'
import sys, tomllib
with open(sys.argv[1], "rb") as file:
    settings = tomllib.load(file)
lists = {
    "build": settings["build-system"]["requires"],
    "run": settings["project"]["dependencies"],
    "test": settings["project"]["optional-dependencies"]["test"],
}
print(*(line for purpose in sys.argv[2:] for line in lists[purpose]), sep="\n")
PYTHON
}

# Runs the command, unless it has succeeded before with this key.
unless_done() { # STAMP KEY COMMAND...
    [ -f "$1" ] && [ "$(cat "$1")" = "$2" ] && return
    rm -f "$1"
    "${@:3}"
    echo "$2" >"$1"
}

need_venv() { # FOLDER PYTHON REQUIREMENTS
    [ -d "$1" ] || "$2" -m venv "$1"
    unless_done "$1/.requirements" "$3" "$1/bin/pip" install -q --no-compile -r <(echo "$3")
}

# Brings a copy of the checkout up to date, and enters it. Unchanged files keep their times.
enter_copy() { # FOLDER
    need_debian rsync
    mkdir -p "$1"
    rsync -rlp --checksum --delete --exclude=.git --exclude-from="$root/.gitignore" "$root/" "$1"
    cd "$1"
}

# Changes whenever the modules' flags may have.
flags_key() {
    cat setup.py toolchain.py - <<<"${LDPCKIT_BUILD_FLAGS:-} $*" | sha256sum
}

forget_modules() {
    rm -rf build/generated build/lib.* build/temp.*
    find ldpckit \( -name '*.so' -o -name '*.pyd' \) -delete
}

# Compiles what has changed in the copy. The key names whatever else the modules depend on.
build_in_place() { # PYTHON [KEY]
    mkdir -p build
    unless_done build/flags "$(flags_key "${2:-}")" forget_modules
    "$1" setup.py -q build_ext --inplace >/dev/null
}

# Installs the copy, with its command and its entry points, but compiles nothing.
link_copy() { # VENV
    LDPCKIT_BUILD_ONLY=nothing unless_done "$1/.linked" "$(sha256sum pyproject.toml)" \
        "$1/bin/pip" install -q --no-build-isolation --no-deps -e .
}

# Names an environment with an ordinary build for this machine: the checkout's .venv, as the
# README makes it, or else one in the cache.
venv_here() (
    set -e
    unset LDPCKIT_BUILD_ONLY LDPCKIT_BUILD_FLAGS
    local venv=$root/.venv
    cd /
    if ! "$venv/bin/python" -c "import ldpckit; ldpckit.kernel_info()" 2>/dev/null; then
        venv=$cache/here/venv
        need_debian g++
        need_venv "$venv" python3 "$(requirements build run test)"
        enter_copy "$cache/here/source"
        link_copy "$venv"
        build_in_place "$venv/bin/python"
    fi >&2
    echo "$venv"
)

package_here() { # the folder that holds its `ldpckit`
    (cd / && "$(venv_here)/bin/python" -c "import ldpckit; print(ldpckit.__path__[0] + '/..')")
}

python_here() { (cd "$(package_here)" && "$(venv_here)/bin/python" "$@"); }

# Compiles the copy for another platform, whose Python 3.12 lies in the folder.
cross_build() { # PLATFORM FOLDER C_COMPILER C++_COMPILER LINKER SUFFIX
    local flags="-I$2/include/python3.12 -DNDEBUG -fwrapv"
    need_venv "$cache/build-tools" python3 "$(requirements build)"
    _PYTHON_HOST_PLATFORM=$1 CFLAGS=$flags CXXFLAGS=$flags CC=$3 CXX=$4 LDSHARED=$5 LDCXXSHARED=$5 \
        SETUPTOOLS_EXT_SUFFIX=$6 build_in_place "$cache/build-tools/bin/python" "$*"
}

# For builds that leave out an instruction set, or pretend to have one.
# shellcheck disable=SC2034
skip_detection=--deselect=tests/kernels/test_isa.py::test_the_best_that_the_processor_has_is_the_default

same_bits_as_here() { # PYTHON
    local here there
    here=$(python_here -m tests.kernels.fixed_point_digests)
    there=$("$1" -m tests.kernels.fixed_point_digests | tr -d '\r') || fail "$there"
    diff <(echo "$here") <(echo "$there") || fail "Fixed-point results differ from this machine's."
    echo "Fixed-point results equal this machine's in all $(wc -l <<<"$here") cases."
}
