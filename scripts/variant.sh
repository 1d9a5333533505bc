# build_variant FOLDER [OPTIONS OF PIP]: builds the package, unstripped, into FOLDER/venv. That environment borrows
# every other package from the current one.
site_packages() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }
build_variant() {
    local out=$1 packages
    shift
    python -m venv --clear --without-pip "$out/venv"
    packages=$(site_packages "$out/venv/bin/python")
    python -m pip install --quiet --no-deps --no-build-isolation --target "$packages" . -Cbuild-dir="$out/build" \
        -Cinstall.strip=false "$@"
    site_packages python >"$packages/borrowed.pth"
}
export OPENMDAO_USE_MPI=0 # the MPI library is not among what is borrowed
