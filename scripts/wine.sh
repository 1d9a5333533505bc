#!/usr/bin/env bash
# Runs the Python tests on Windows' CPython under Wine, with spaces and accents in every path. Arguments go to pytest.
# It needs Debian's wine and wine64, and micromamba for conda-forge's CPython. Zig cross-compiles the extension.
set -euo pipefail
out=$PWD/build/portability/wine-python
home="$out/Pyth\xc3\xb6n 3" work="$out/mon \xc3\xa9tude"
printf -v home %b "$home" && printf -v work %b "$work"
site=$home/Lib/site-packages
mkdir -p "$out/prefix"

if [ ! -d "$home" ]; then
    rm -rf "$out/python"
    micromamba create --quiet --yes --prefix "$out/python" --platform win-64 --channel conda-forge python=3.12
    # Wine 8 has neither of these, and CPython does without them.
    rm "$out/python/DLLs/_wmi.pyd"
    echo "import _winapi; del _winapi.CopyFile2" >"$out/python/Lib/site-packages/wine.pth"
    python -c 'import sys, tomllib; print(*tomllib.load(sys.stdin.buffer)["project"]["dependencies"], sep="\n")' \
        <pyproject.toml >"$out/dependencies.txt"
    # pip reads markers for this machine, so it does not add colorama and tzdata.
    python -m pip install --quiet --target "$out/python/Lib/site-packages" --platform win_amd64 --python-version 3.12 \
        --only-binary :all: --requirement "$out/dependencies.txt" matplotlib pandas plotly openpyxl \
        pytest pytest-xdist hypothesis scipy cffi optuna openmdao colorama tzdata
    mv "$out/python" "$home"
fi
if [ ! -d "$out/native" ]; then # CMake wants the Python that runs Cython to be of the same version
    micromamba create --quiet --yes --prefix "$out/native" --channel conda-forge python=3.12 pip
fi
"$out/native/bin/python" -m pip install --quiet cython ziglang

for tool in cc ar ranlib; do
    target=$([ $tool != cc ] || echo "-target x86_64-windows-gnu")
    printf '#!/bin/sh\nexec "%s" -m ziglang %s %s "$@"\n' "$out/native/bin/python" $tool "$target" >"$out/zig-$tool"
    chmod +x "$out/zig-$tool"
done
cmake -S . -B "$out/build" -G Ninja -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER="$out/zig-cc" \
    -DCMAKE_AR="$out/zig-ar" -DCMAKE_RANLIB="$out/zig-ranlib" -DCMAKE_INSTALL_PREFIX="$site" -DMOEA_WERROR=ON \
    -DSKBUILD=ON -DSKBUILD_SABI_COMPONENT=Development.SABIModule -DPython_EXECUTABLE="$out/native/bin/python" \
    -DPython_INCLUDE_DIR="$home/include" -DPython_LIBRARY="$home/libs/python312.lib" \
    -DPython_SABI_LIBRARY="$home/libs/python3.lib" >/dev/null
cmake --build "$out/build" --parallel 2 >"$out/build.log" || { tail -n 40 "$out/build.log"; exit 1; }
rm -rf "$site/moea_c"
cp -r moea_c .venv/lib/*/site-packages/moea_c-*.dist-info "$site"
cmake --install "$out/build" >/dev/null

python scripts/copy_tests.py "$work"
cd "$work"
export LC_ALL=C.UTF-8 WINEPREFIX=$out/prefix WINEDEBUG=-all WINEDLLOVERRIDES=ucrtbase=n,b
# The newer kernels of NumPy's OpenBLAS for Windows overrun their stack on some AMD processors, also without us.
export OPENBLAS_CORETYPE=Sandybridge OPENBLAS_NUM_THREADS=1
wineserver --persistent
trap 'wineserver --kill' EXIT
wine winecfg -v win10 >/dev/null 2>&1
unset PYTHONDONTWRITEBYTECODE
wine "$home/python.exe" -m pytest -q --basetemp temp -n logical --dist=worksteal "$@" </dev/null 2>&1 | cat
