/* Standard normals from scrambled Sobol points, and their rotation into years.
 *
 * As in box_muller.h, the arithmetic is single precision and gives the same bits in every build.
 * A seed's paths are a promise to users: no operation here may change, nor their order.
 */
#ifndef IRSDC_SOBOL_H
#define IRSDC_SOBOL_H

#include "box_muller.h"

ALWAYS_INLINE uint32_t reversed_bits(uint32_t x) {
    x = (x >> 1 & 0x55555555u) | (x & 0x55555555u) << 1;
    x = (x >> 2 & 0x33333333u) | (x & 0x33333333u) << 2;
    x = (x >> 4 & 0x0f0f0f0fu) | (x & 0x0f0f0f0fu) << 4;
    return x >> 24 | (x >> 8 & 0xff00u) | (x & 0xff00u) << 8 | x << 24;
}

/* The normal quantile of (word + 1/2) / 2^32, to 1e-6. The polynomial is a Chebyshev fit. In short
 * loops the vectors of a row overlap; in one long loop, each would wait on its own divisions. */
ALWAYS_INLINE void normal_quantiles(const uint32_t *__restrict words, float *__restrict out) {
    float s[LANES], inverse[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        /* The distance to the nearer end, doubled, is the chance of both tails. */
        s[lane] = squared_radius((words[lane] ^ (0u - (words[lane] >> 31))) << 1) + 1.375f;
    }
    for (int lane = 0; lane < LANES; lane++) {
        s[lane] = sqrtf(s[lane]);
        inverse[lane] = 1.0f / (s[lane] + 2.0f);
    }
    for (int lane = 0; lane < LANES; lane++) {
        const float y = inverse[lane], y2 = y * y;
        float series = 1039.03139f - 754.7739f * y;
        series = series * y2 + (262.078086f - 683.908445f * y);
        series = series * y2 + (11.5672335f - 70.8063185f * y);
        series = series * y2 + (-0.023760991f - 4.20510828f * y);
        out[lane] = bits_float(float_bits(s[lane] + series) ^ (~words[lane] & 0x80000000u));
    }
}

/* One coordinate of each lane's point, as a normal. A point is the xor of the direction numbers
 * that the bits of its index pick.
 *
 * Owen's scrambling flips each binary digit at random, depending on the digits before it. With the
 * first digit in the lowest bit, a sum or a product does just that, since carries only run upwards.
 * The four rows of `keys` are random, and the first of them alone makes the result exactly uniform.
 */
ALWAYS_INLINE void sobol_normals(const uint32_t *__restrict indices, const uint32_t *directions,
                                 int bits, const uint32_t *__restrict keys,
                                 float *__restrict out) {
    uint32_t digits[LANES] = {0};
    for (int bit = 0; bit < bits; bit++) {
        const uint32_t direction = reversed_bits(directions[bit]);
        for (int lane = 0; lane < LANES; lane++) {
            digits[lane] ^= direction & (0u - (indices[lane] >> bit & 1u));
        }
    }
    for (int lane = 0; lane < LANES; lane++) {
        uint32_t x = digits[lane] + keys[lane];
        x ^= x * (keys[LANES + lane] << 1);
        x *= keys[2 * LANES + lane] | 1u;
        x ^= x * (keys[3 * LANES + lane] << 1);
        x ^= x * (keys[LANES + lane] >> 16 << 1);
        digits[lane] = reversed_bits(x);
    }
    normal_quantiles(digits, out);
}

/* Four years of independent normals. Half their sum is the waves' value in that period, and three
 * rows of `contrasts` share it out among the years, by Hadamard's rotation. */
ALWAYS_INLINE void four_years(const float *weights, int waves, const float *__restrict amplitudes,
                              const float *__restrict contrasts, float *__restrict years) {
    float slow[LANES] = {0};
    for (int wave = 0; wave < waves; wave++, amplitudes += LANES) {
        for (int lane = 0; lane < LANES; lane++) slow[lane] += weights[wave] * amplitudes[lane];
    }
    for (int lane = 0; lane < LANES; lane++) {
        const float early = slow[lane] + contrasts[lane], late = slow[lane] - contrasts[lane];
        const float second = contrasts[LANES + lane], third = contrasts[2 * LANES + lane];
        years[lane] = 0.5f * (early + (second + third));
        years[LANES + lane] = 0.5f * (early - (second + third));
        years[2 * LANES + lane] = 0.5f * (late - (second - third));
        years[3 * LANES + lane] = 0.5f * (late + (second - third));
    }
}

/* Shift a year's independent normals alike, so that they sum to sqrt(steps) times `yearly`. That
 * is a Brownian bridge: if `yearly` is a normal of its own, they are independent normals again. */
ALWAYS_INLINE void bridge(const float *__restrict yearly, int steps, float *__restrict shocks) {
    const float root = sqrtf((float)steps), share = 1.0f / (float)steps;
    const float *end = shocks + steps * LANES;
    float gap[LANES];
    for (int lane = 0; lane < LANES; lane++) gap[lane] = root * yearly[lane];
    for (const float *row = shocks; row < end; row += LANES) {
        for (int lane = 0; lane < LANES; lane++) gap[lane] -= row[lane];
    }
    for (float *row = shocks; row < end; row += LANES) {
        for (int lane = 0; lane < LANES; lane++) row[lane] += share * gap[lane];
    }
}

#endif
