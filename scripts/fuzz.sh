#!/usr/bin/env bash
# Runs both libFuzzer targets side by side. Usage: fuzz.sh [SECONDS [SEED]]
# A finding lands in build/fuzz; once it is fixed, copy it to tests/c/findings/TARGET/, where ctest replays it.
set -euo pipefail
out=$PWD/build/fuzz
flags="-O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all -DMOEA_SANITIZE"

cmake -S . -B "$out" -DCMAKE_BUILD_TYPE=None -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS="$flags" \
    -DMOEA_WERROR=ON -DMOEA_TESTS=ON -DMOEA_FUZZ=ON >/dev/null
cmake --build "$out" --parallel 2 --target fuzz_load fuzz_calls >/dev/null
mkdir -p "$out/fuzz_load" "$out/fuzz_calls"
cp tests/data/v*/*.moea "$out/fuzz_load"

fuzz() {
    "$out/tests/c/$1" "$out/$1" -max_total_time="${seconds}" -seed="${seed}" -max_len="$2" -len_control=0 -timeout=25 \
        -artifact_prefix="$out/$1-" >"$out/$1.log" 2>&1 || { tail -n 60 "$out/$1.log"; return 1; }
    echo "$1: $(tail -n 1 "$out/$1.log")"
}
seconds=${1:-600} seed=${2:-0}
fuzz fuzz_load 20000 & first=$!
status=0
fuzz fuzz_calls 600 || status=1
wait "$first" && exit "$status"
