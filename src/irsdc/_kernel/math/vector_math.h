/* exp and log without branches or library calls, so that loops over paths vectorise.
 *
 * The coefficients are Chebyshev fits on the reduced ranges, with errors under 1e-16. Polynomials
 * are evaluated in pairs of terms (Estrin), which shortens the chain that a year must wait for.
 */
#ifndef IRSDC_VECTOR_MATH_H
#define IRSDC_VECTOR_MATH_H

#include "platform.h"

ALWAYS_INLINE uint64_t double_bits(double x) { uint64_t b; memcpy(&b, &x, sizeof b); return b; }
ALWAYS_INLINE double bits_double(uint64_t b) { double x; memcpy(&x, &b, sizeof x); return x; }

#define LOG2_E 1.4426950408889634
#define LN2 0.6931471805599453
/* ln 2 in two parts; the first is short enough that its multiples are exact. */
#define LN2_HIGH 0.6931471803691238
#define LN2_LOW 1.9082149292705877e-10

#define LEAST_EXPONENT -709.0
#define GREATEST_EXPONENT 710.0

/* Up to here, just under ln(2) / 2, an exponent is its own remainder. */
#define SMALL_EXPONENT 0.346

/* Writes an x between the least and greatest exponents as r + k ln 2. Returns r, and gives 2^k. */
ALWAYS_INLINE double exp_remainder(double x, double *power) {
    /* Adding this rounds to a whole k and leaves k + 1023, a biased exponent, in the low bits. */
    const double rounder = 6755399441055744.0 + 1023;
    const double rounded = muladd(x, LOG2_E, rounder), k = rounded - rounder;
    *power = bits_double(double_bits(rounded) << 52);
    return muladd(k, -LN2_LOW, muladd(k, -LN2_HIGH, x));
}

ALWAYS_INLINE double exp_of_remainder(double r) {
    const double r2 = r * r;
    double tail = muladd(r, 2.510038549551032e-08, 2.7620088445409746e-07);
    tail = muladd(tail, r2, muladd(r, 2.7557268459997064e-06, 2.4801521295954376e-05));
    tail = muladd(tail, r2, muladd(r, 0.00019841269863053618, 0.0013888888917213717));
    tail = muladd(tail, r2, muladd(r, 0.008333333333330062, 0.04166666666662413));
    tail = muladd(tail, r2, muladd(r, 0.16666666666666669, 0.5000000000000001));
    return 1.0 + muladd(tail, r2, r);
}

/* e^x. It is 0 under -708.7 and infinite over 709.4, a little sooner than libm. NaN stays NaN. */
ALWAYS_INLINE double vector_exp(double x) {
    double power;
    const double r = exp_remainder(at_least(at_most(x, GREATEST_EXPONENT), LEAST_EXPONENT), &power);
    return exp_of_remainder(r) * power;
}

/* For a positive, normal b, writes ln(a / b) as k ln 2 + 2 atanh(s), with |s| < 0.2005.
 * Returns s, and gives k ln 2. */
ALWAYS_INLINE double log_remainder(double a, double b, double *coarse) {
    /* The difference of the bit patterns is log2(a / b) to within 0.09, in units of 2^52. */
    const uint64_t gap = double_bits(a) - double_bits(b) + (1ull << 51);
    const double near = bits_double(double_bits(b) + (gap & 0xfffull << 52));
    const double k = bits_double(gap >> 52 ^ 0x4330000000000800ull) - (4503599627370496.0 + 2048);
    *coarse = ((a > 1e-250) & (a < 1e250)) ? k * LN2 : (double)NAN;
    return (a - near) / (a + near);
}

ALWAYS_INLINE double log_from_remainder(double s, double coarse) {
    const double y = s * s, y2 = y * y;
    double series = muladd(y, 0.15283171992302488, 0.1818463205996812);
    series = muladd(y2, 0.15123307231226327, series);
    series = muladd(series, y2, muladd(y, 0.22222182368455407, 0.28571428839454954));
    series = muladd(series, y2, muladd(y, 0.3999999999932531, 0.6666666666666694));
    return muladd(s, muladd(series, y, 2.0), coarse);
}

/* ln x. It is NaN unless 1e-250 < x < 1e250. That covers x <= 0, and lets an overflow show. */
ALWAYS_INLINE double vector_log(double x) {
    double coarse;
    const double s = log_remainder(x, 1.0, &coarse);
    return log_from_remainder(s, coarse);
}

#endif
