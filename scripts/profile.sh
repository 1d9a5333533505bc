#!/usr/bin/env bash
# Profiles Python code with perf, on an optimised extension that has its symbols and line numbers.
# Usage: profile.sh [ARGUMENTS OF PYTHON]; without any it runs the default algorithm.
set -euo pipefail
out=$PWD/build/profile
source scripts/variant.sh
build_variant "$out" -Ccmake.build-type=Release -Ccmake.define.CMAKE_C_FLAGS=-g
[ $# -gt 0 ] || set -- -c 'import moea_c as mc; [mc.minimize(mc.problems.get("dtlz2"), seed=i) for i in range(100)]'
PYTHONSAFEPATH=1 perf record --quiet --output "$out/perf.data" "$out/venv/bin/python" "$@"
perf report --input "$out/perf.data" --stdio --quiet --sort dso,symbol --percent-limit 1
echo "For the lines of a function: perf annotate --input build/profile/perf.data NAME"
