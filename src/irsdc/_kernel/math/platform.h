/* What differs between compilers and processors, and the width of a block of paths. */
#ifndef IRSDC_PLATFORM_H
#define IRSDC_PLATFORM_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Paths simulated side by side: enough independent vectors to hide the latency of exp and log. */
#define LANES 64

/* A pass over many rows takes PART lanes at a time, and keeps so many running sums of them.
 * AVX2's registers hold just one, and it is quicker to read the rows again than to spill three. */
#define PART 32
#if defined(__AVX2__) && !defined(__AVX512F__)
#define SUMS_AT_ONCE 1
#else
#define SUMS_AT_ONCE 4
#endif

/* setup.py turns this on in the checked and sanitized builds. */
#ifndef CHECK_BOUNDS
#define CHECK_BOUNDS 0
#endif

/* Rows of LANES values. An output never overlaps another argument, and saying so spares the
 * vectoriser a test at every call. */
typedef const double *__restrict lanes_in;
typedef double *__restrict lanes_out;

#if defined(_MSC_VER)
#include <intrin.h>
#define ALWAYS_INLINE static __forceinline
#define NEVER_INLINE static __declspec(noinline)
#define take_ticket(counter) _InterlockedExchangeAdd(counter, 1)
#define prefetch(address) ((void)(address))
#else
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE static __attribute__((noinline))
#define take_ticket(counter) __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED)
#define prefetch(address) __builtin_prefetch(address, 0, 2)
#endif

/* Offers the processor to any other thread that is ready to run. */
#if defined(_WIN32)
__declspec(dllimport) int __stdcall SwitchToThread(void);
#define give_way SwitchToThread
#else
#include <sched.h>
#define give_way sched_yield
#endif

/* The build forbids the compiler to fuse on its own, so this is the only place where builds round
 * differently. The random stream does not use it. */
ALWAYS_INLINE double muladd(double a, double b, double c) {
#if defined(__AVX2__) || defined(__aarch64__)
    return fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* Both return `value` when it is NaN, and need no call to a library, unlike fmin and fmax. */
ALWAYS_INLINE double at_most(double value, double limit) { return limit < value ? limit : value; }
ALWAYS_INLINE double at_least(double value, double limit) { return limit > value ? limit : value; }

/* Whether the processor and the operating system can run the two wider builds. */
#if defined(__x86_64__) && !defined(_MSC_VER)
static inline int has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
static inline int has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512cd") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512vl");
}
#elif defined(_M_X64)
static inline int has_features(unsigned leaf_7_bits, unsigned saved_registers) {
    const unsigned fma_and_osxsave = 1u << 12 | 1u << 27;
    int info[4];
    __cpuid(info, 1);
    if ((info[2] & fma_and_osxsave) != fma_and_osxsave) return 0;
    if ((_xgetbv(0) & saved_registers) != saved_registers) return 0;
    __cpuidex(info, 7, 0);
    return (info[1] & leaf_7_bits) == leaf_7_bits;
}
static inline int has_avx2(void) { return has_features(1u << 5, 0x06); }
static inline int has_avx512(void) { /* F, DQ, CD, BW and VL */
    return has_avx2() && has_features(1u << 16 | 1u << 17 | 1u << 28 | 1u << 30 | 1u << 31, 0xe6);
}
#else
static inline int has_avx2(void) { return 0; }
static inline int has_avx512(void) { return 0; }
#endif

#endif
