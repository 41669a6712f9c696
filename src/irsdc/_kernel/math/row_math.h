/* Arithmetic for a whole row of lanes: where the kernel spends most of its time.
 *
 * AVX-512 can look up a table of 16 and scale by a power of two in one instruction each, which no
 * compiler finds. That shortens the polynomials and rids log of its division. Other builds use the
 * functions of vector_math.h. All agree to a few units in the last place on these ranges:
 *
 *   exp: -708 < x < 709. Far outside, it is 0 or not finite.
 *   log: 1e-250 < x < 1e250. It is NaN for x <= 0, and never finite for an infinite x.
 */
#ifndef IRSDC_ROW_MATH_H
#define IRSDC_ROW_MATH_H

#include "vector_math.h"

#if defined(__AVX512F__)
#include <immintrin.h>

#define EACH_VECTOR(lane) for (int lane = 0; lane < LANES; lane += 8)
#define ALL _mm512_set1_pd

/* 2^(j / 16) */
static const double POWERS_OF_TWO[16] = {
    1.0, 1.0442737824274138, 1.0905077326652577, 1.1387886347566916,
    1.189207115002721, 1.241857812073484, 1.2968395546510096, 1.3542555469368927,
    1.4142135623730951, 1.4768261459394993, 1.5422108254079407, 1.6104903319492543,
    1.681792830507429, 1.7562521603732995, 1.8340080864093424, 1.9152065613971474,
};
/* 20 / n and minus its logarithm, for n = 15..30 at index n mod 16 */
static const double RECIPROCALS[16] = {
    1.25, 1.1764705882352942, 1.1111111111111112, 1.0526315789473684,
    1.0, 0.9523809523809523, 0.9090909090909091, 0.8695652173913043,
    0.8333333333333334, 0.8, 0.7692307692307693, 0.7407407407407407,
    0.7142857142857143, 0.6896551724137931, 0.6666666666666666, 1.3333333333333333,
};
static const double LOGARITHMS[16] = {
    -0.22314355131420976, -0.16251892949777494, -0.10536051565782635, -0.05129329438755048,
    0.0, 0.048790164169432056, 0.0953101798043249, 0.13976194237515874,
    0.1823215567939546, 0.2231435513142097, 0.262364264467491, 0.30010459245033816,
    0.3364722366212129, 0.37156355643248296, 0.40546510810816444, -0.28768207245178085,
};
/* Chebyshev fits of (e^r - 1 - r) / r^2 and (ln(1 + r) - r) / r^2, highest power first */
static const double EXP_TAIL[5] = {
    0.0013889034377693012, 0.008333449724528355, 0.041666666664959766, 0.16666666665301144,
    0.5,
};
static const double LOG_TAIL[8] = {
    0.1104693356719197, -0.1252053781766855, 0.1428583121974747, -0.1666665344229448,
    0.19999999946652672, -0.25000000002735645, 0.3333333333333906, -0.4999999999999991,
};

/* The entry that the four lowest bits of each value point at. */
ALWAYS_INLINE __m512d look_up(const double *table, __m512d index) {
    return _mm512_permutex2var_pd(_mm512_loadu_pd(table), _mm512_castpd_si512(index),
                                  _mm512_loadu_pd(table + 8));
}

/* 1 + r tail(r) */
ALWAYS_INLINE __m512d series(const double *tail, int terms, __m512d r) {
    __m512d sum = ALL(tail[0]);
    for (int term = 1; term < terms; term++) sum = _mm512_fmadd_pd(sum, r, ALL(tail[term]));
    return _mm512_fmadd_pd(sum, r, ALL(1.0));
}

/* Inlined side by side in a year's loop, these long functions would run out of registers. */
NEVER_INLINE void scaled_exp_row(lanes_in in, double scale, lanes_out out) {
    double powers[16];
    for (int j = 0; j < 16; j++) powers[j] = scale * POWERS_OF_TWO[j];
    /* Adding this rounds to a multiple k of 1/16, and leaves 16 k in the low bits. */
    const __m512d rounder = ALL(6755399441055744.0 / 16);
    EACH_VECTOR(lane) {
        const __m512d x = _mm512_loadu_pd(in + lane);
        const __m512d rounded = _mm512_fmadd_pd(x, ALL(LOG2_E), rounder);
        const __m512d k = _mm512_sub_pd(rounded, rounder), power = look_up(powers, rounded);
        const __m512d r = _mm512_fnmadd_pd(k, ALL(LN2_LOW), _mm512_fnmadd_pd(k, ALL(LN2_HIGH), x));
        const __m512d e = _mm512_fmadd_pd(_mm512_mul_pd(power, r), series(EXP_TAIL, 5, r), power);
        _mm512_storeu_pd(out + lane, _mm512_scalef_pd(e, k));
    }
}

/* x = 2^k m with m in [0.75, 1.5), and m = (1 + r) n / 20 for a whole n. */
ALWAYS_INLINE __m512d table_log(__m512d x) {
    const __m512d m = _mm512_getmant_pd(x, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_zero);
    const __mmask8 positive = _mm512_cmp_pd_mask(x, _mm512_setzero_pd(), _CMP_GT_OQ);
    const __m512d k = _mm512_mask_getexp_pd(ALL(NAN), positive, _mm512_mul_pd(x, ALL(4.0 / 3)));
    const __m512d n = _mm512_fmadd_pd(m, ALL(20.0), ALL(6755399441055744.0));
    const __m512d r = _mm512_fmsub_pd(m, look_up(RECIPROCALS, n), ALL(1.0));
    const __m512d coarse = _mm512_fmadd_pd(k, ALL(LN2), look_up(LOGARITHMS, n));
    return _mm512_fmadd_pd(r, series(LOG_TAIL, 8, r), coarse);
}

ALWAYS_INLINE void log_row(lanes_in in, lanes_out out) {
    EACH_VECTOR(lane) _mm512_storeu_pd(out + lane, table_log(_mm512_loadu_pd(in + lane)));
}

/* a / b for a normal b, from an estimate of 1 / b refined twice: the divider would hold up all
 * else. The last step corrects the quotient itself, so a / a is exactly 1. */
ALWAYS_INLINE __m512d quotient(const double *a, const double *b) {
    const __m512d top = _mm512_loadu_pd(a), bottom = _mm512_loadu_pd(b);
    const __m512d rough = _mm512_rcp14_pd(bottom);
    const __m512d error = _mm512_fnmadd_pd(bottom, rough, ALL(1.0));
    const __m512d inverse = _mm512_fmadd_pd(error, rough, rough);
    const __m512d first = _mm512_mul_pd(top, inverse);
    return _mm512_fmadd_pd(_mm512_fnmadd_pd(first, bottom, top), inverse, first);
}

NEVER_INLINE void log_ratio_row(lanes_in a, lanes_in b, lanes_out out) {
    EACH_VECTOR(lane) _mm512_storeu_pd(out + lane, table_log(quotient(a + lane, b + lane)));
}

ALWAYS_INLINE void divide_row(lanes_in a, lanes_in b, lanes_out out) {
    EACH_VECTOR(lane) _mm512_storeu_pd(out + lane, quotient(a + lane, b + lane));
}

/* Keeps each value between 0 and its limit. Compilers make ten instructions of these two. */
ALWAYS_INLINE void clip_row(lanes_in in, lanes_in limit, lanes_out out) {
    EACH_VECTOR(lane) {
        const __m512d x = _mm512_min_pd(_mm512_loadu_pd(limit + lane), _mm512_loadu_pd(in + lane));
        _mm512_storeu_pd(out + lane, _mm512_max_pd(_mm512_setzero_pd(), x));
    }
}

/* Compilers load 16 floats and split them, which costs twice the arithmetic. */
ALWAYS_INLINE void widen_row(const float *in, lanes_out out) {
    EACH_VECTOR(lane) _mm512_storeu_pd(out + lane, _mm512_cvtps_pd(_mm256_loadu_ps(in + lane)));
}

#else

/* Keeps one vector of values between two limits. Compilers make ten instructions of these two. */
#if defined(__AVX2__)
#include <immintrin.h>
typedef __m256d doubles;
#define doubles_of _mm256_set1_pd
#define doubles_at _mm256_loadu_pd
#define store_clamped(out, x, low, high) \
    _mm256_storeu_pd(out, _mm256_max_pd(low, _mm256_min_pd(high, x)))
#elif defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
typedef __m128d doubles;
#define doubles_of _mm_set1_pd
#define doubles_at _mm_loadu_pd
#define store_clamped(out, x, low, high) _mm_storeu_pd(out, _mm_max_pd(low, _mm_min_pd(high, x)))
#else
typedef double doubles;
#define doubles_of(value) (value)
#define doubles_at(first) (*(first))
#define store_clamped(out, x, low, high) (*(out) = at_least(at_most(x, high), low))
#endif

#define EACH_VECTOR(lane) for (int lane = 0; lane < LANES; lane += sizeof(doubles) / sizeof(double))

/* Four vectors at a time hide the latency of a polynomial. So does a loop of its own for each half
 * of a function, since the processor then sees further ahead. */
#if defined(__GNUC__)
#define FOUR_AT_A_TIME _Pragma("GCC unroll 4")
#else
#define FOUR_AT_A_TIME
#endif

/* The upper half of the bits of |x|. It rises with |x|, and is highest for NaN. */
ALWAYS_INLINE int32_t rough_size(double x) { return (int32_t)(double_bits(x) >> 32 & 0x7fffffff); }

/* A step is skipped only where it would change no bit, so no path depends on its neighbours. */
NEVER_INLINE void scaled_exp_row(lanes_in in, double scale, lanes_out out) {
    int32_t largest = 0;
    for (int lane = 0; lane < LANES; lane++) {
        largest = rough_size(in[lane]) > largest ? rough_size(in[lane]) : largest;
    }
    if (largest < rough_size(SMALL_EXPONENT)) {
        FOUR_AT_A_TIME
        for (int lane = 0; lane < LANES; lane++) out[lane] = scale * exp_of_remainder(in[lane]);
        return;
    }
    double clamped[LANES], r[LANES], power[LANES];
    const double *x = in;
    if (largest >= rough_size(LEAST_EXPONENT)) {
        const doubles low = doubles_of(LEAST_EXPONENT), high = doubles_of(GREATEST_EXPONENT);
        EACH_VECTOR(lane) store_clamped(clamped + lane, doubles_at(in + lane), low, high);
        x = clamped;
    }
    for (int lane = 0; lane < LANES; lane++) r[lane] = exp_remainder(x[lane], power + lane);
    FOUR_AT_A_TIME
    for (int lane = 0; lane < LANES; lane++) {
        out[lane] = scale * (exp_of_remainder(r[lane]) * power[lane]);
    }
}

ALWAYS_INLINE void logs_from_remainders(lanes_in s, lanes_in coarse, lanes_out out) {
    FOUR_AT_A_TIME
    for (int lane = 0; lane < LANES; lane++) out[lane] = log_from_remainder(s[lane], coarse[lane]);
}

NEVER_INLINE void log_row(lanes_in in, lanes_out out) {
    double s[LANES], coarse[LANES];
    for (int lane = 0; lane < LANES; lane++) s[lane] = log_remainder(in[lane], 1.0, coarse + lane);
    logs_from_remainders(s, coarse, out);
}

NEVER_INLINE void log_ratio_row(lanes_in a, lanes_in b, lanes_out out) {
    double s[LANES], coarse[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        s[lane] = log_remainder(a[lane], b[lane], coarse + lane);
    }
    logs_from_remainders(s, coarse, out);
}

ALWAYS_INLINE void divide_row(lanes_in a, lanes_in b, lanes_out out) {
    for (int lane = 0; lane < LANES; lane++) out[lane] = a[lane] / b[lane];
}

ALWAYS_INLINE void clip_row(lanes_in in, lanes_in limit, lanes_out out) {
    EACH_VECTOR(lane) {
        store_clamped(out + lane, doubles_at(in + lane), doubles_of(0.0), doubles_at(limit + lane));
    }
}

ALWAYS_INLINE void widen_row(const float *in, lanes_out out) {
    for (int lane = 0; lane < LANES; lane++) out[lane] = in[lane];
}

#endif

ALWAYS_INLINE void exp_row(lanes_in in, lanes_out out) { scaled_exp_row(in, 1.0, out); }

#endif
