#!/usr/bin/env bash
# The C tests under ASan, UBSan and the leak checker; then the Python tests on an extension built the same way.
# Arguments go to pytest.
set -euo pipefail
out=$PWD/build/sanitize
flags="-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -DMOEA_SANITIZE"

# One build gives the C tests and the extension.
source scripts/variant.sh
CC=gcc build_variant "$out" -Ccmake.build-type=None -Ccmake.define.CMAKE_C_FLAGS="$flags" \
    -Ccmake.define.MOEA_TESTS=ON -Ccmake.define.MOEA_ASSERTIONS=ON
ASAN_OPTIONS=detect_leaks=1 ctest --test-dir "$out/build" --output-on-failure

# Python itself leaks at exit. Capturing by file descriptor would swallow a sanitizer's report.
export ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:malloc_context_size=3:quarantine_size_mb=64 UBSAN_OPTIONS=print_stacktrace=1
export LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
ldd "$("$out/venv/bin/python" -c 'import moea_c; print(moea_c._native.core.__file__)')" | grep libubsan >/dev/null
PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 "$out/venv/bin/python" -m pytest -q -p no:cacheprovider --capture=sys --numprocesses=logical --dist=worksteal "$@"
