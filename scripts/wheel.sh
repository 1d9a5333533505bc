#!/usr/bin/env bash
# Builds the sdist and, from it, the wheel; audits them and the workflow; and tests the wheel outside the checkout.
# PYTHONS lists the interpreters to test with. The first is also tested with the oldest NumPy that is supported.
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

cp -r tests examples docs README.md pyproject.toml "$scratch"
cd "$scratch"
test_with() {
    echo "== $*"
    "$1" -m venv --clear venv
    venv/bin/python -m pip install --quiet "$(echo "$root"/dist/*.whl)[test]" "${@:2}"
    venv/bin/python -m pytest -q -rfE | tail -n 15
}
read -r -a pythons <<<"${PYTHONS:-python}"
test_with "${pythons[0]}" "numpy==1.26.*"
for interpreter in "${pythons[@]}"; do test_with "$interpreter"; done
ls "$root/dist"
