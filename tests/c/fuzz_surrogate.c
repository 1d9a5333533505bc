/* fuzz_calls, for Surrogate alone. */
#define FUZZ_SURROGATE 1
#include "fuzz_calls.c"
