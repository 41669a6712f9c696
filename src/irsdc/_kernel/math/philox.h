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
#define PHILOX_M0 0xD2511F53u
#define PHILOX_M1 0xCD9E8D57u
#define SLOTS_PER_VECTOR ((int)(sizeof(slots) / sizeof(uint64_t)))

/* A counter is (index, stream, path, spare). Through the first two rounds, what depends on the path
 * and what depends on the index meet only in an xor. So the first is worked out once for a block of
 * paths, the second once for all lanes, and only eight rounds are left for each draw. */
typedef struct {
    uint32_t keys[PHILOX_ROUNDS][2];
    uint32_t stream, spare;
    /* The paths' part of words 0, 2 and 3 after two rounds, in the order of the chains. */
    uint64_t parts[3][LANES];
} philox_state;

/* The seed's low half is the first key. */
ALWAYS_INLINE void philox_start(philox_state *state, uint64_t seed, uint32_t stream,
                                uint32_t spare) {
    for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
        state->keys[round][0] = (uint32_t)seed + round * 0x9E3779B9u;
        state->keys[round][1] = (uint32_t)(seed >> 32) + round * 0xBB67AE85u;
    }
    state->stream = stream;
    state->spare = spare;
}

ALWAYS_INLINE void philox_set_path(philox_state *state, int lane, uint32_t path) {
    /* Of two vectors of slots, the first takes the even lanes and the second the odd ones. */
    const int within = lane % (2 * SLOTS_PER_VECTOR);
    const int slot = lane - within + within % 2 * SLOTS_PER_VECTOR + within / 2;
    const uint64_t first = (uint64_t)PHILOX_M1 * path;
    const uint64_t second =
        (uint64_t)PHILOX_M0 * ((uint32_t)(first >> 32) ^ state->stream ^ state->keys[0][0]);
    state->parts[0][slot] = (uint32_t)first ^ state->keys[1][0];
    state->parts[1][slot] = (uint32_t)(second >> 32) ^ state->keys[1][1];
    state->parts[2][slot] = (uint32_t)second;
}

ALWAYS_INLINE slots slots_at(const uint64_t *first) {
    slots loaded;
    memcpy(&loaded, first, sizeof loaded);
    return loaded;
}

/* words[w * LANES + lane] becomes word w of that lane's block number `index`. Inlined
 * beside Box-Muller, it would have its keys and that function's constants spilled at every call. */
NEVER_INLINE void philox(const philox_state *state, uint32_t index, uint32_t *words) {
    const uint64_t first = (uint64_t)PHILOX_M0 * index;
    const uint64_t second =
        (uint64_t)PHILOX_M1 * ((uint32_t)(first >> 32) ^ state->spare ^ state->keys[0][1]);
    for (int lane = 0; lane < LANES; lane += CHAINS * SLOTS_PER_VECTOR) {
        slots chains[CHAINS][4];
        for (int chain = 0; chain < CHAINS; chain++) {
            const int slot = lane + chain * SLOTS_PER_VECTOR;
            chains[chain][0] = slots_xor(slots_at(state->parts[0] + slot), slots_of(second >> 32));
            chains[chain][1] = slots_of(second);
            chains[chain][2] = slots_xor(slots_at(state->parts[1] + slot), slots_of(first));
            chains[chain][3] = slots_at(state->parts[2] + slot);
        }
#if defined(__GNUC__)
#pragma GCC unroll 8
#endif
        for (int round = 2; round < PHILOX_ROUNDS; round++) {
            const slots key_0 = slots_of(state->keys[round][0]);
            const slots key_1 = slots_of(state->keys[round][1]);
            for (int chain = 0; chain < CHAINS; chain++) {
                slots *word = chains[chain];
                const slots product_0 = slots_multiply(word[0], slots_of(PHILOX_M0));
                const slots product_1 = slots_multiply(word[2], slots_of(PHILOX_M1));
                word[0] = slots_xor(slots_high(product_1), slots_xor(word[1], key_0));
                word[1] = product_1;
                word[2] = slots_xor(slots_high(product_0), slots_xor(word[3], key_1));
                word[3] = product_0;
            }
        }
        for (int chain = 0; chain < CHAINS; chain += 2) {
            for (int w = 0; w < 4; w++) {
                const slots both = slots_merge(chains[chain][w], chains[chain + 1][w]);
                memcpy(words + w * LANES + lane + chain * SLOTS_PER_VECTOR, &both, sizeof both);
            }
        }
    }
}

#endif
