/* fuzz_calls, for the searches that have models. */
#define FUZZ_SURROGATE 1
#include "fuzz_calls.c"
