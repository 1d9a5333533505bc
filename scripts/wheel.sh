#!/usr/bin/env bash
# Builds the sdist and, from it, the wheel; audits them and the workflow; and tests the wheel outside the checkout.
# PYTHONS lists the interpreters to test with. The first gets NumPy 1.26, and the others the newest.
set -euo pipefail
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

rm -rf dist
python -m build --outdir "$scratch/built" >"$scratch/build.log" 2>&1 || { cat "$scratch/build.log"; exit 1; }
mkdir dist
cp "$scratch"/built/*.tar.gz dist
if [ "$(uname)" = Linux ]; then auditwheel repair --wheel-dir dist "$scratch"/built/*.whl; else cp "$scratch"/built/*.whl dist; fi
abi3audit --strict --summary dist/*.whl

check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/wheels.yml
zizmor --offline --quiet .github/workflows/wheels.yml
for platform in linux macos windows; do cibuildwheel --platform "$platform" --print-build-identifiers; done

python scripts/copy_tests.py "$scratch/copy"
cd "$scratch/copy"
test_with() {
    local venv=venv-$1
    "$2" -m venv "$venv"
    "$venv/bin/python" -m pip install --quiet "$(echo "$root"/dist/*.whl)[test]" "$3"
    "$venv/bin/python" -c 'import sys, numpy; print("Python", sys.version.split()[0], "NumPy", numpy.__version__)'
    "$venv/bin/python" -m pytest -q -rfE -p no:cacheprovider --basetemp "$scratch/temp-$1" | tail -n 15
}
numpy="numpy==1.26.*" jobs=()
for interpreter in ${PYTHONS:-python python}; do
    test_with "${#jobs[@]}" "$interpreter" "$numpy" >"${#jobs[@]}.log" 2>&1 &
    jobs+=($!) numpy=numpy
done
status=0
for number in "${!jobs[@]}"; do
    wait "${jobs[$number]}" || status=1
    cat "$number.log"
done
ls "$root/dist"
exit "$status"
