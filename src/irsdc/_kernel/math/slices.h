/* Weighted sums over rows, written out in vectors.
 *
 * Left to itself, a compiler vectorises such short loops along the rows, which is far slower.
 */
#ifndef IRSDC_SLICES_H
#define IRSDC_SLICES_H

#include <stddef.h>

#include "platform.h"

#if defined(__AVX512F__)
#include <immintrin.h>
typedef __m512d strip;
#define strip_of _mm512_set1_pd
#define strip_at _mm512_loadu_pd
#define store_strip _mm512_storeu_pd
#define strip_muladd _mm512_fmadd_pd
#define strip_add _mm512_add_pd
#define strip_multiply _mm512_mul_pd
#define widened_strip(floats) _mm512_cvtps_pd(_mm256_loadu_ps(floats))
#elif defined(__AVX2__)
#include <immintrin.h>
typedef __m256d strip;
#define strip_of _mm256_set1_pd
#define strip_at _mm256_loadu_pd
#define store_strip _mm256_storeu_pd
#define strip_muladd _mm256_fmadd_pd
#define strip_add _mm256_add_pd
#define strip_multiply _mm256_mul_pd
#define widened_strip(floats) _mm256_cvtps_pd(_mm_loadu_ps(floats))
#else
typedef struct { double low, high; } strip;
ALWAYS_INLINE strip strip_of(double x) { const strip s = {x, x}; return s; }
ALWAYS_INLINE strip strip_at(const double *p) { const strip s = {p[0], p[1]}; return s; }
ALWAYS_INLINE void store_strip(double *p, strip s) { p[0] = s.low; p[1] = s.high; }
ALWAYS_INLINE strip strip_muladd(strip a, strip b, strip c) {
    const strip s = {muladd(a.low, b.low, c.low), muladd(a.high, b.high, c.high)};
    return s;
}
ALWAYS_INLINE strip strip_add(strip a, strip b) {
    const strip s = {a.low + b.low, a.high + b.high};
    return s;
}
ALWAYS_INLINE strip strip_multiply(strip a, strip b) {
    const strip s = {a.low * b.low, a.high * b.high};
    return s;
}
ALWAYS_INLINE strip widened_strip(const float *p) { const strip s = {p[0], p[1]}; return s; }
#endif

#define STRIP ((int)(sizeof(strip) / sizeof(double)))

/* The sum of `count` rows of floats or doubles, as `size` tells. `weighted` counts the last row
 * weights[0] times, the one before it weights[1] times, and so on. Without `weigh` it is 0. */
ALWAYS_INLINE void sum_shocks(const void *shocks, size_t size, ptrdiff_t count, int weigh,
                              lanes_in weights, lanes_out total, lanes_out weighted) {
    const int single = size == sizeof(float);
    const int width = weigh ? 4 : 8;
    for (int lane = 0; lane < LANES; lane += width * STRIP) {
        strip plain[8], heavy[8];
        for (int s = 0; s < width; s++) plain[s] = heavy[s] = strip_of(0.0);
        for (ptrdiff_t row = 0; row < count; row++) {
            const strip weight = strip_of(weights[count - 1 - row]);
            for (int s = 0; s < width; s++) {
                const ptrdiff_t place = row * LANES + lane + s * STRIP;
                const strip shock = single ? widened_strip((const float *)shocks + place)
                                           : strip_at((const double *)shocks + place);
                if (weigh) heavy[s] = strip_muladd(weight, shock, heavy[s]);
                /* The adders also widen, so the multipliers take over as far as they are free. */
                plain[s] = weigh && s % 2 ? strip_add(shock, plain[s])
                                          : strip_muladd(strip_of(1.0), shock, plain[s]);
            }
        }
        for (int s = 0; s < width; s++) {
            store_strip(total + lane + s * STRIP, plain[s]);
            store_strip(weighted + lane + s * STRIP, heavy[s]);
        }
    }
}

/* Row s of `out`, for s < 4, is the sum of `count` rows times weights[s * stride + row].
 * The rows lie `step` apart. */
NEVER_INLINE void four_weighted_sums(lanes_in weights, ptrdiff_t stride, lanes_in rows,
                                     ptrdiff_t step, ptrdiff_t count, lanes_out out) {
    for (int lane = 0; lane < LANES; lane += 2 * STRIP) {
        strip left[4], right[4];
        for (int s = 0; s < 4; s++) left[s] = right[s] = strip_of(0.0);
        for (ptrdiff_t row = 0; row < count; row++) {
            const double *values = rows + row * step + lane;
            for (int s = 0; s < 4; s++) {
                const strip weight = strip_of(weights[s * stride + row]);
                left[s] = strip_muladd(weight, strip_at(values), left[s]);
                right[s] = strip_muladd(weight, strip_at(values + STRIP), right[s]);
            }
        }
        for (int s = 0; s < 4; s++) {
            store_strip(out + s * LANES + lane, left[s]);
            store_strip(out + s * LANES + lane + STRIP, right[s]);
        }
    }
}

/* Each of `count` rows of `out` gains the four `rows`, row s times weights[s * stride + row]. */
NEVER_INLINE void add_four_rows(lanes_in weights, ptrdiff_t stride, lanes_in rows, ptrdiff_t count,
                                lanes_out out) {
    for (ptrdiff_t row = 0; row < count; row++) {
        strip weight[4];
        for (int s = 0; s < 4; s++) weight[s] = strip_of(weights[s * stride + row]);
        for (int lane = 0; lane < LANES; lane += STRIP) {
            strip total = strip_at(out + row * LANES + lane);
            for (int s = 0; s < 4; s++) {
                total = strip_muladd(weight[s], strip_at(rows + s * LANES + lane), total);
            }
            store_strip(out + row * LANES + lane, total);
        }
    }
}

#endif
