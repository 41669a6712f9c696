/* Standard normals from pairs of random words, by Box and Muller's transform.
 *
 * The arithmetic is single precision, which doubles the speed and halves the memory of stored
 * shocks at an error near 1e-7, far under any sampling error. It uses only operations that IEEE 754
 * rounds exactly one way, so every build gives the same bits. The polynomials are Chebyshev fits.
 *
 * A seed's paths are a promise to users: no operation here may change, nor their order.
 */
#ifndef IRSDC_BOX_MULLER_H
#define IRSDC_BOX_MULLER_H

#include "platform.h"

ALWAYS_INLINE uint32_t float_bits(float x) { uint32_t b; memcpy(&b, &x, sizeof b); return b; }
ALWAYS_INLINE float bits_float(uint32_t b) { float x; memcpy(&x, &b, sizeof x); return x; }

/* -2 ln u for u = (word / 2 + 1/2) / 2^31, which lies in (0, 1]: at most 6.66 squared. */
ALWAYS_INLINE float squared_radius(uint32_t word) {
    const uint32_t root_half = 0x3f3504f3u;
    /* u = m / 2^halvings with m in [sqrt(1/2), sqrt(2)), and ln m = 2 atanh(s). */
    const float scaled = (float)(int32_t)(word >> 1) + 0.5f;
    const uint32_t shifted = float_bits(scaled) - root_half + (1u << 23);
    const float halvings = (float)(32 - (int32_t)(shifted >> 23));
    const float m = bits_float((shifted & 0x007fffffu) + root_half);
    const float s = (m - 1.0f) / (m + 1.0f), y = s * s;
    const float series = 4.0f + y * (1.3333337f + y * (0.799775573f + y * 0.59160071f));
    return halvings * 1.38629436f - s * series;
}

/* The low 30 bits of an angle word give a direction within 45 degrees of the x axis. The next bit
 * swaps x and y and the top bit negates both, which covers the circle evenly. */
ALWAYS_INLINE void box_muller(const uint32_t *__restrict radius_words,
                              const uint32_t *__restrict angle_words, float *__restrict first,
                              float *__restrict second) {
    /* In a loop of their own, the divisions and roots hold up less. */
    float lengths[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        lengths[lane] = sqrtf(squared_radius(radius_words[lane]));
    }
    for (int lane = 0; lane < LANES; lane++) {
        const uint32_t word = angle_words[lane];
        const float x = (float)(int32_t)(word << 2) * (0.785398163f / 2147483648.0f), y = x * x;
        const float sine =
            x + x * y * (-0.166666647f + y * (0.00833274827f + y * -0.000195878909f));
        const float cosine = 1.0f + y * (-0.49999982f + y * (0.0416614106f + y * -0.0013661167f));
        const float radius = bits_float(float_bits(lengths[lane]) ^ (word & 0x80000000u));
        const int swap = (word & 0x40000000u) != 0;
        first[lane] = radius * (swap ? sine : cosine);
        second[lane] = radius * (swap ? cosine : sine);
    }
}

#endif
