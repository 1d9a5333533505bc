#!/usr/bin/env bash
# Builds the C library with warnings as errors and runs its tests; every build must then give the same bits.
# The last two run the Python tests, on the newest Python and on Windows'.
# Usage: portability.sh [gcc] [clang] [shared] [subdirectory] [fastmath] [emulated] [musl] [aarch64] [windows]
# [python3.14] [wine]; by default, all. [venv] is like [gcc], in the build folder of `make`: it compiles nothing again
# after `make test MOEA_WERROR=ON`.
# Debian has what they need: clang, libsimde-dev, musl-tools, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, qemu-user,
# gcc-mingw-w64-x86-64, wine and wine64. The Pythons come from conda-forge, by micromamba.
set -euo pipefail
out=$PWD/build/portability
[ $# -gt 0 ] || set -- gcc clang shared subdirectory fastmath emulated musl aarch64 windows python3.14 wine
mkdir -p "$out"
rm -f "$out/digest.txt"

build() {
    cmake -S . -B "$folder" -DMOEA_TESTS=ON -DMOEA_WERROR=ON "$@" >/dev/null
    cmake --build "$folder" --parallel 2 >/dev/null
}

run_tests() {
    ctest --test-dir "$folder" --output-on-failure | tail -n 20
    for level in baseline avx2 avx512; do
        MOEA_C_SIMD=$level "$@" "$folder"/tests/c/digest$suffix | tr -d '\r' >"$folder/digest.txt"
        [ -f "$out/digest.txt" ] || cp "$folder/digest.txt" "$out/digest.txt"
        diff "$out/digest.txt" "$folder/digest.txt"
    done
}

symbols() { nm --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort -u; }

for name in "$@"; do
    echo "== $name"
    folder=$out/$name suffix=
    case $name in
    gcc | clang | venv)
        if [ "$name" = venv ]; then
            folder=$PWD/.venv/build
            build
        else
            build -DCMAKE_C_COMPILER="$name"
        fi
        run_tests env
        # No name outside the prefix, no variable, and no call that prints or exits.
        library=$folder/libmoea.a
        symbols --extern-only "$library" | awk '!/^moea_/ { print "foreign symbol " $0; bad = 1 } END { exit bad }'
        size -A "$library" | awk '$1 ~ /^\.t?(data|bss)$/ && $2 > 0 { print "mutable data"; exit 1 }'
        nm --undefined-only "$library" | awk '$2 ~ /^(f?printf|f?puts|exit|abort)$/ { print "calls " $2; exit 1 }'
        ;;
    shared)
        build -DBUILD_SHARED_LIBS=ON
        run_tests env
        diff <(symbols --dynamic "$out/shared/libmoea.so") \
            <(sed -n 's/^MOEA_API[^(]*\(moea_[a-z_]*\)(.*/\1/p' src/include/moea.h | sort)
        cmake --install "$out/shared" --prefix "$out/prefix" >/dev/null
        cmake -S examples/cpp -B "$out/cpp" -DCMAKE_PREFIX_PATH="$out/prefix" >/dev/null
        cmake --build "$out/cpp" >/dev/null
        "$out/cpp/can" | tail -n 1
        ;;
    subdirectory)
        cmake -S examples/c -B "$out/$name" >/dev/null
        cmake --build "$out/$name" --parallel 2 >/dev/null
        "$out/$name/oven" | tail -n 1
        ;;
    fastmath) # which our flags must undo
        for compiler in gcc clang; do
            folder=$out/fastmath-$compiler
            build -DCMAKE_C_COMPILER=$compiler -DCMAKE_C_FLAGS_RELEASE="-Ofast -ffast-math" -DBUILD_SHARED_LIBS=ON
            run_tests env
        done
        ;;
    emulated) # AVX-512
        build -DCMAKE_C_FLAGS="-include $PWD/tests/c/emulated_avx512.h -Wno-psabi"
        run_tests env
        ;;
    musl)
        build -DCMAKE_C_COMPILER=musl-gcc
        run_tests env
        ;;
    aarch64) # not static, or the test that fails allocations would fail the C library's too
        export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu
        build -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc \
            -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
        run_tests qemu-aarch64
        ;;
    windows) # as a static library, whose tests reach inside it, and as a DLL
        export WINEPREFIX=$out/wine WINEDEBUG=-all WINEPATH=$out/$name
        suffix=.exe
        mkdir -p "$WINEPREFIX"
        wineserver --persistent # or it may quit just as the next program starts
        trap 'WINEPREFIX=$out/wine wineserver --kill' EXIT
        wineboot >/dev/null 2>&1 # its services would keep a test's output open
        for shared in OFF ON; do
            build -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc -DBUILD_SHARED_LIBS=$shared \
                -DCMAKE_CROSSCOMPILING_EMULATOR=wine
            run_tests wine
        done
        ;;
    python3.14)
        python=$out/$name/bin/python
        [ -x "$python" ] || micromamba create --quiet --yes --prefix "$out/$name" --channel conda-forge python=3.14 pip
        "$python" -m pip install --quiet ".[test]" pymoo optuna openmdao "dask[distributed]"
        python scripts/copy_tests.py "$out/copy"
        (cd "$out/copy" && PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 "$python" -m pytest -q -rfE -n logical --dist=worksteal)
        ;;
    wine)
        bash scripts/wine.sh
        ;;
    *)
        echo "unknown build: $name" >&2
        exit 2
        ;;
    esac
done
