# What the scripts of this folder share. They run on Linux x86-64, from the root of the checkout,
# and keep their Pythons and builds under build/machines.
set -euo pipefail
here=$PWD/.ci/machines
root=$PWD/build/machines
# The Python of every run that is not about Python's version.
usual_python=3.13
mkdir -p "$root"
unset PYTHONPATH IRSDC_KERNEL IRSDC_BUILD
# Nothing is compiled to bytecode when it is installed, so what is imported has to be.
unset PYTHONDONTWRITEBYTECODE

fail() {
    echo "$1" >&2
    exit 1
}

# need PROGRAM_OR_FILE PACKAGE
need() {
    command -v "$1" >/dev/null || [ -e "$1" ] || fail "$1 is missing: install $2"
}

# conda_python FOLDER VERSION [MICROMAMBA OPTIONS]
conda_python() {
    [ -e "$1/.complete" ] && return
    need micromamba "it from conda-forge"
    rm -rf "$1"
    micromamba create --quiet --yes --no-pyc --prefix "$1" --override-channels \
        --channel conda-forge "${@:3}" "python=$2"
    touch "$1/.complete"
}

# use_python VERSION [--oldest]
# Puts that Python first on the path, with all that the build and the tests need.
use_python() {
    local folder=$root/python$1${2:+-oldest} wanted
    conda_python "$folder" "$1" pip
    export PATH=$folder/bin:$PATH
    wanted=$(python "$here/requirements.py" "${@:2}")
    if [ "$wanted" != "$(cat "$folder/installed.txt" 2>/dev/null)" ]; then
        echo "$wanted" >"$folder/wanted.txt"
        python -m pip install --quiet --no-compile --root-user-action ignore \
            --requirement "$folder/wanted.txt"
        mv "$folder/wanted.txt" "$folder/installed.txt"
    fi
}

# build NAME [OPTIONS OF build_ext]
# Builds the package afresh with $CC, into $lib.
build() {
    local folder=$root/builds/$1
    lib=$folder/lib
    rm -rf "$folder"
    python setup.py --quiet build --build-base "$folder" --build-lib "$lib" build_ext "${@:2}"
}

# cross_build NAME PLATFORM HEADERS SUFFIX [OPTIONS OF build_ext]
# This machine's Python runs setup.py, with the headers of the other machine's.
cross_build() {
    _PYTHON_HOST_PLATFORM=$2 CFLAGS="-I$3" SETUPTOOLS_EXT_SUFFIX=$4 LDSHARED="$CC -shared" \
        build "$1" "${@:5}"
}
