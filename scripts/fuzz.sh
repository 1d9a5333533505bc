#!/usr/bin/env bash
# Runs each libFuzzer target for so long, the first two side by side. Usage: fuzz.sh [SECONDS [SEED]]
# A finding lands in build/fuzz; once it is fixed, copy it to tests/c/findings/TARGET/, where ctest replays it.
# The replay has Surrogate's real sizes, so see it fail without the fix, or else write a test of its own.
# With KEEP_CORPUS=1 it ends by rewriting tests/c/corpus, from which fuzz_calls and fuzz_surrogate start.
set -euo pipefail
out=$PWD/build/fuzz
seconds=${1:-600} seed=${2:-0}
level=$((seconds < 60 ? 1 : 2)) # -O2 takes a minute longer to compile, which a short run does not win back
# Tracing comparisons would take half the time, and the targets need no help in guessing magic numbers.
flags="-O$level -gline-tables-only -fsanitize=address,undefined -fsanitize-coverage=inline-8bit-counters,pc-table"
flags+=" -fno-sanitize-recover=all -DMOEA_SANITIZE -DMOEA_FUZZING"
export ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=4 # run a finding without these to see where memory came from

cmake -S . -B "$out" -DCMAKE_BUILD_TYPE=None -DCMAKE_C_COMPILER=clang -DCMAKE_C_FLAGS="$flags" \
    -DMOEA_WERROR=ON -DMOEA_ASSERTIONS=ON -DMOEA_TESTS=ON -DMOEA_FUZZ=ON >/dev/null
cmake --build "$out" --parallel 2 --target fuzz_load fuzz_calls fuzz_surrogate >/dev/null
mkdir -p "$out/fuzz_load" "$out/fuzz_calls" "$out/fuzz_surrogate"
for file in tests/data/*/*.moea; do cp "$file" "$out/fuzz_load/${file//\//-}"; done
python -c '
import base64, pathlib, sys
for number, line in enumerate(open("tests/c/corpus")):
    for folder in sys.argv[1:]:
        pathlib.Path(folder, f"kept-{number}").write_bytes(base64.b64decode(line))' "$out/fuzz_calls" "$out/fuzz_surrogate"

# The targets keep their studies in the working folder.
# Without counters, an input is kept for a new branch and not for a longer loop; and quick inputs are tried more often.
fuzz() {
    env -C "$out" "$out/tests/c/$1" "$out/$1" -max_total_time="${seconds}" -seed="${seed}" -max_len="$2" -len_control=0 -timeout=25 \
        -use_counters=0 -entropic_scale_per_exec_time=1 -artifact_prefix="$out/$1-" >"$out/$1.log" 2>&1 || { tail -n 60 "$out/$1.log"; return 1; }
    echo "$1: $(tail -n 1 "$out/$1.log")"
}
fuzz fuzz_load 20000 & first=$!
status=0
fuzz fuzz_calls 600 || status=1
wait "$first" && [ "$status" = 0 ] || exit 1
fuzz fuzz_surrogate 600

if [ -n "${KEEP_CORPUS:-}" ]; then # a few inputs that reach every branch that all of them reach, a line each
    rm -rf "$out/kept" && mkdir "$out/kept"
    env -C "$out" "$out/tests/c/fuzz_calls" -set_cover_merge=1 -use_counters=0 "$out/kept" "$out/fuzz_calls" 2>/dev/null
    for file in "$out"/kept/*; do base64 -w0 "$file" && echo; done >tests/c/corpus
fi
