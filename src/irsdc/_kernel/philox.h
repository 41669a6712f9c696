/* Philox4x32-10 for LANES counters at once.
 *
 * Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3" (SC 2011).
 *
 * Compilers do not find the widening multiply that a round is built on, hence the intrinsics.
 * A 32-bit word lives in the low half of a 64-bit slot. The multiply ignores the high half, which
 * is therefore never cleared.
 */
#ifndef IRSDC_PHILOX_H
#define IRSDC_PHILOX_H

#include "platform.h"

/* A vector of slots and the operations on it. `slots_merge` packs the low halves of two vectors
 * into one. CHAINS vectors go through the rounds together, as many as the registers hold. */
#if defined(__AVX512F__)
#include <immintrin.h>
typedef __m512i slots;
#define CHAINS 4
#define slots_of(word) _mm512_set1_epi32((int)(word))
#define slots_xor _mm512_xor_si512
#define slots_multiply _mm512_mul_epu32
#define slots_high(a) _mm512_shuffle_epi32(a, (_MM_PERM_ENUM)0xF5)
#define slots_merge(even, odd) _mm512_mask_shuffle_epi32(even, 0xAAAA, odd, (_MM_PERM_ENUM)0xA0)
#elif defined(__AVX2__)
#include <immintrin.h>
typedef __m256i slots;
#define CHAINS 2
#define slots_of(word) _mm256_set1_epi32((int)(word))
#define slots_xor _mm256_xor_si256
#define slots_multiply _mm256_mul_epu32
#define slots_high(a) _mm256_shuffle_epi32(a, 0xF5)
#define slots_merge(even, odd) _mm256_blend_epi32(even, _mm256_slli_epi64(odd, 32), 0xAA)
#elif defined(__x86_64__) || defined(_M_X64)
#include <emmintrin.h>
typedef __m128i slots;
#define CHAINS 2
#define slots_of(word) _mm_set1_epi32((int)(word))
#define slots_xor _mm_xor_si128
#define slots_multiply _mm_mul_epu32
#define slots_high(a) _mm_shuffle_epi32(a, 0xF5)
#define slots_merge(even, odd) \
    _mm_unpacklo_epi32(_mm_shuffle_epi32(even, 0x08), _mm_shuffle_epi32(odd, 0x08))
#else
typedef uint64_t slots;
#define CHAINS 2
#define slots_of(word) ((slots)(word))
#define slots_xor(a, b) ((a) ^ (b))
#define slots_multiply(a, b) ((slots)(uint32_t)(a) * (uint32_t)(b))
#define slots_high(a) ((a) >> 32)
#define slots_merge(even, odd) ((uint32_t)(even) | (odd) << 32)
#endif

#define PHILOX_ROUNDS 10
#define WORDS_PER_VECTOR ((int)(sizeof(slots) / sizeof(uint32_t)))

/* The two keys of each round. The seed's low half is the first key. */
ALWAYS_INLINE void philox_keys(uint64_t seed, uint32_t *keys) {
    for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
        keys[2 * round] = (uint32_t)seed + round * 0x9E3779B9u;
        keys[2 * round + 1] = (uint32_t)(seed >> 32) + round * 0xBB67AE85u;
    }
}

/* words[w * LANES + lane] becomes word w of the block for the counter
 * (index, stream, path_low[lane], path_high[lane]). */
ALWAYS_INLINE void philox(const uint32_t *keys, uint32_t index, uint32_t stream,
                          const uint32_t *path_low, const uint32_t *path_high, uint32_t *words) {
    for (int first = 0; first < LANES; first += CHAINS / 2 * WORDS_PER_VECTOR) {
        /* Even chains take the even lanes of a vector of words, odd chains the odd ones. */
        slots state[CHAINS][4];
        for (int chain = 0; chain < CHAINS; chain++) {
            const int lane = first + chain / 2 * WORDS_PER_VECTOR;
            slots low, high;
            memcpy(&low, path_low + lane, sizeof low);
            memcpy(&high, path_high + lane, sizeof high);
            state[chain][0] = slots_of(index);
            state[chain][1] = slots_of(stream);
            state[chain][2] = chain % 2 ? slots_high(low) : low;
            state[chain][3] = chain % 2 ? slots_high(high) : high;
        }
#if defined(__GNUC__)
#pragma GCC unroll 10
#endif
        for (int round = 0; round < PHILOX_ROUNDS; round++) {
            const slots key_0 = slots_of(keys[2 * round]), key_1 = slots_of(keys[2 * round + 1]);
            for (int chain = 0; chain < CHAINS; chain++) {
                slots *word = state[chain];
                const slots product_0 = slots_multiply(word[0], slots_of(0xD2511F53u));
                const slots product_1 = slots_multiply(word[2], slots_of(0xCD9E8D57u));
                word[0] = slots_xor(slots_high(product_1), slots_xor(word[1], key_0));
                word[1] = product_1;
                word[2] = slots_xor(slots_high(product_0), slots_xor(word[3], key_1));
                word[3] = product_0;
            }
        }
        for (int chain = 0; chain < CHAINS; chain += 2) {
            for (int w = 0; w < 4; w++) {
                const slots both = slots_merge(state[chain][w], state[chain + 1][w]);
                memcpy(words + w * LANES + first + chain / 2 * WORDS_PER_VECTOR, &both, sizeof both);
            }
        }
    }
}

#endif
