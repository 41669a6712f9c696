/* AVX-512 in software: SIMDe's, and by Intel's definitions the few intrinsics that SIMDe 0.7 lacks.
 * It comes before the kernel's own headers, which then take their AVX-512 branches. */
#include <Python.h>
#include <math.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#define __AVX512F__ 1

/* Set once the kernel has run its AVX-512 branch of each. avx512_witness.py reads them. */
int ran_philox, ran_exp, ran_log, ran_quotient;

typedef union {
    __m512d as_pd;
    __m512i as_si;
    double doubles[8];
    uint64_t bits[8];
    uint32_t words[16];
} elements;

static inline __m512i soft_shuffle(__m512i source, unsigned mask, __m512i a, unsigned order) {
    elements in = {.as_si = a}, out = {.as_si = source};
    for (int i = 0; i < 16; i++) {
        if (mask >> i & 1) out.words[i] = in.words[i / 4 * 4 + (order >> 2 * (i % 4) & 3)];
    }
    ran_philox = 1;
    return out.as_si;
}

static inline __m512d soft_cvtps(__m256 a) {
    elements out;
    for (int i = 0; i < 8; i++) out.doubles[i] = a[i];
    return out.as_pd;
}

/* The mantissa of |a| in [0.75, 1.5), which is 1 for zero and infinity. */
static inline __m512d soft_getmant(__m512d a, int interval, int sign) {
    if (interval != _MM_MANT_NORM_p75_1p5 || sign != _MM_MANT_SIGN_zero) abort();
    elements x = {.as_pd = a};
    for (int i = 0; i < 8; i++) {
        int exponent;
        const double size = fabs(x.doubles[i]), half = frexp(size, &exponent);
        x.doubles[i] = size == 0 || isinf(size) ? 1 : half < 0.75 ? 2 * half : half;
    }
    ran_log = 1;
    return x.as_pd;
}

static inline __m512d soft_getexp(__m512d source, unsigned mask, __m512d a) {
    elements in = {.as_pd = a}, out = {.as_pd = source};
    for (int i = 0; i < 8; i++) {
        if (mask >> i & 1) out.doubles[i] = logb(in.doubles[i]);
    }
    return out.as_pd;
}

/* Intel promises only a relative error under 2^-14, so this keeps no more than 14 bits. */
static inline __m512d soft_rcp14(__m512d a) {
    elements x = {.as_pd = a};
    for (int i = 0; i < 8; i++) {
        x.doubles[i] = 1 / x.doubles[i];
        x.bits[i] &= ~0ull << (52 - 14);
    }
    ran_quotient = 1;
    return x.as_pd;
}

#undef _mm512_shuffle_epi32
#undef _mm512_mask_shuffle_epi32
#undef _mm512_cvtps_pd
#undef _mm512_scalef_pd
#define _mm512_shuffle_epi32(a, order) soft_shuffle(a, 0xFFFF, a, order)
#define _mm512_mask_shuffle_epi32 soft_shuffle
#define _mm512_cvtps_pd soft_cvtps
#define _mm512_getmant_pd soft_getmant
#define _mm512_mask_getexp_pd soft_getexp
#define _mm512_rcp14_pd soft_rcp14
#define _mm512_scalef_pd(a, b) (ran_exp = 1, simde_mm512_scalef_pd(a, b))
