// Given to -include, it makes a C++ program start with floating-point traps on. It needs glibc.
#include <fenv.h>

static const int traps_before = feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
