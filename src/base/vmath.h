/* Elementary functions from +, -, x, / and bit operations alone. Unlike the C library's they vectorise, and
 * give the same bits on every platform. */
#ifndef MOEA_VMATH_H
#define MOEA_VMATH_H

#include <float.h>
#include <math.h>

#include "base/platform.h"

#define MOEA_PI 3.14159265358979323846
#define MOEA_LN2 0.69314718055994530942

MOEA_INLINE uint64_t moea_bits(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

MOEA_INLINE double moea_from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

MOEA_INLINE uint32_t moea_bitsf(float x)
{
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

MOEA_INLINE float moea_from_bitsf(uint32_t bits)
{
    float x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* An integer in the same order as x; -0.0 and 0.0 get the same one. */
MOEA_INLINE uint64_t moea_order_key(double x)
{
    const uint64_t bits = moea_bits(x + 0.0);
    return bits ^ ((0 - (bits >> 63)) | (uint64_t)1 << 63);
}

MOEA_INLINE double moea_min(double a, double b)
{
    return a < b ? a : b;
}

MOEA_INLINE double moea_max(double a, double b)
{
    return a > b ? a : b;
}

/* In a vector loop `?:` may become a masked store, which is very slow on AMD's processors. */
MOEA_INLINE uint32_t moea_either(bool is_first, uint32_t first, uint32_t second)
{
    const uint32_t mask = 0u - is_first;
    return (first & mask) | (second & ~mask);
}

/* NaN gives low. */
MOEA_INLINE double moea_clamp(double x, double low, double high)
{
    return moea_min(moea_max(x, low), high);
}

/* ---- Single precision, relative error about 2e-5. They shape random variates, where that cannot be seen,
 * and fill twice the lanes. The coefficients are Chebyshev interpolants. ---- */

/* x is positive and normal. */
MOEA_INLINE float moea_log2f(float x)
{
    const uint32_t root_half = 0x3F3504F3u;
    const uint32_t shifted = moea_bitsf(x) + (0x3F800000u - root_half);
    const float f = moea_from_bitsf((shifted & 0x007FFFFFu) + root_half) - 1.0f;
    const float f2 = f * f;
    const float p =
        (1.4427004f - 0.72119575f * f) + f2 * ((0.47992557f - 0.36692577f * f) + f2 * (0.31689819f - 0.20228926f * f));
    return (float)((int32_t)(shifted >> 23) - 127) + f * p;
}

/* |x| < 126. */
MOEA_INLINE float moea_exp2f(float x)
{
    const float rounder = 12582912.0f; /* 1.5 * 2^23: adding it leaves round(x) in the low bits */
    const float shifted = x + rounder;
    const float f = x - (shifted - rounder);
    const float p = 1.0f + f * ((0.69313673f + 0.2402253f * f) + f * f * (0.055838283f + 0.0096567103f * f));
    return moea_from_bitsf(moea_bitsf(p) + (moea_bitsf(shifted) << 23));
}

/* x^y for x^y <= 1; results below 2^-60 give 2^-60, which keeps slow subnormal numbers out. */
MOEA_INLINE float moea_powf(float x, float y)
{
    const float exponent = y * moea_log2f(x);
    return moea_exp2f(exponent > -60.0f ? exponent : -60.0f);
}

/* ---- Double precision, good to a few units in the last place ---- */

#define MOEA_ROUNDER 6755399441055744.0 /* 1.5 * 2^52 */

/* x is positive and normal. The series of 2 atanh((m - 1) / (m + 1)) for the mantissa m. */
MOEA_INLINE double moea_log(double x)
{
    const uint64_t root_half = 0x3FE6A09E667F3BCDu;
    const uint64_t shifted = moea_bits(x) + (0x3FF0000000000000u - root_half);
    const double m = moea_from_bits((shifted & 0x000FFFFFFFFFFFFFu) + root_half);
    const double s = (m - 1) / (m + 1), z = s * s;
    const double tail = 1.0 / 11 + z * (1.0 / 13 + z * (1.0 / 15 + z * (1.0 / 17 + z * (1.0 / 19))));
    const double series = 1 + z * (1.0 / 3 + z * (1.0 / 5 + z * (1.0 / 7 + z * (1.0 / 9 + z * tail))));
    return ((int32_t)(shifted >> 52) - 1023) * MOEA_LN2 + 2 * s * series;
}

/* Arguments beyond +-700 count as +-700. */
MOEA_INLINE double moea_exp(double x)
{
    x = moea_clamp(x, -700, 700);
    const double shifted = x * (1 / MOEA_LN2) + MOEA_ROUNDER;
    const double r = x - (shifted - MOEA_ROUNDER) * MOEA_LN2;
    double series = 1;
    for (int term = 13; term > 0; term--)
        series = 1 + series * r * (1.0 / term);
    return moea_from_bits(moea_bits(series) + (moea_bits(shifted) << 52));
}

/* x >= 0, y > 0. */
MOEA_INLINE double moea_pow(double x, double y)
{
    return y == 1 ? x : x < DBL_MIN ? 0 : moea_exp(y * moea_log(x));
}

/* The sine and cosine of so many right angles. */
MOEA_INLINE void moea_sincos_quarters(double quarters, double *sine, double *cosine)
{
    const double shifted = quarters + MOEA_ROUNDER;
    const uint64_t quadrant = moea_bits(shifted);
    const double r = (quarters - (shifted - MOEA_ROUNDER)) * (MOEA_PI / 2), z = r * r;
    const double s_tail = 1.0 / 362880 - z * (1.0 / 39916800 - z * (1.0 / 6227020800 - z * (1.0 / 1307674368000)));
    const double s = r - r * z * (1.0 / 6 - z * (1.0 / 120 - z * (1.0 / 5040 - z * s_tail)));
    const double c_tail = 1.0 / 3628800 - z * (1.0 / 479001600 - z * (1.0 / 87178291200 - z * (1.0 / 20922789888000)));
    const double c = 1 - z * (0.5 - z * (1.0 / 24 - z * (1.0 / 720 - z * (1.0 / 40320 - z * c_tail))));
    const uint64_t swap = (moea_bits(s) ^ moea_bits(c)) & (0 - (quadrant & 1));
    *sine = moea_from_bits(moea_bits(s) ^ swap ^ (quadrant & 2) << 62) + 0.0;
    *cosine = moea_from_bits(moea_bits(c) ^ swap ^ ((quadrant + 1) & 2) << 62) + 0.0;
}

MOEA_INLINE double moea_sin_pi(double x)
{
    double sine, cosine;
    moea_sincos_quarters(2 * x, &sine, &cosine);
    return sine;
}

MOEA_INLINE double moea_cos_pi(double x)
{
    double sine, cosine;
    moea_sincos_quarters(2 * x, &sine, &cosine);
    return cosine;
}

#endif
