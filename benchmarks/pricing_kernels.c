/* Scalar against prefetching and AVX2 pricing, on 64-bit and 32-bit data.
 * Needs x86-64 with AVX2.
 *
 *     cc -O3 benchmarks/pricing_kernels.c -o pricing_kernels && ./pricing_kernels
 *
 * Each kernel finds the most negative reduced cost of a random network, a block at a
 * time, as the engine does. The kernels take turns; each one's best round is printed.
 */
#include <immintrin.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { ARCS = 1 << 19, BLOCK = 512, ROUNDS = 200, KERNELS = 6, AHEAD = 16 };

static int32_t source[ARCS + AHEAD], target[ARCS + AHEAD], cost32[ARCS], potential32[ARCS];
static int64_t cost64[ARCS], potential64[ARCS];

#define SCALAR_KERNEL(name, cost, potential)                                        \
    static int64_t name(int first, int end, int64_t best) {                         \
        for (int a = first; a < end; a++) {                                         \
            int64_t reduced = cost[a] - potential[source[a]] + potential[target[a]]; \
            if (__builtin_expect(reduced < best, 0)) {                              \
                best = reduced;                                                     \
                __asm__ volatile(""); /* the engine branches here, to list the arc */ \
            }                                                                       \
        }                                                                           \
        return best;                                                                \
    }

SCALAR_KERNEL(scalar64, cost64, potential64)
SCALAR_KERNEL(scalar_mixed, cost32, potential64)
SCALAR_KERNEL(scalar32, cost32, potential32)

static int64_t prefetching_mixed(int first, int end, int64_t best) {
    for (int a = first; a < end; a++) {
        __builtin_prefetch(potential64 + source[a + AHEAD]);
        __builtin_prefetch(potential64 + target[a + AHEAD]);
        best = scalar_mixed(a, a + 1, best);
    }
    return best;
}

#define LOAD128(array) _mm_loadu_si128((const __m128i *)(array + a))
#define LOAD256(array) _mm256_loadu_si256((const __m256i *)(array + a))

__attribute__((target("avx2"))) static int64_t vector64(int first, int end, int64_t best) {
    const long long *potential = (const long long *)potential64;
    for (int a = first; a < end; a += 4) {
        __m256i reduced = LOAD256(cost64) - _mm256_i32gather_epi64(potential, LOAD128(source), 8)
                          + _mm256_i32gather_epi64(potential, LOAD128(target), 8);
        if (_mm256_movemask_epi8(_mm256_cmpgt_epi64(_mm256_set1_epi64x(best), reduced)))
            best = scalar64(a, a + 4, best);
    }
    return best;
}

__attribute__((target("avx2"))) static int64_t vector32(int first, int end, int64_t best) {
    for (int a = first; a < end; a += 8) {
        __m256i reduced = _mm256_add_epi32(
            _mm256_sub_epi32(LOAD256(cost32),
                             _mm256_i32gather_epi32(potential32, LOAD256(source), 4)),
            _mm256_i32gather_epi32(potential32, LOAD256(target), 4));
        if (_mm256_movemask_epi8(_mm256_cmpgt_epi32(_mm256_set1_epi32((int)best), reduced)))
            best = scalar32(a, a + 8, best);
    }
    return best;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(void) {
    int64_t (*kernels[KERNELS])(int, int, int64_t) = {
        scalar64, scalar_mixed, prefetching_mixed, scalar32, vector64, vector32};
    printf("ns an arc   scalar 64 32-bit cost  prefetched   scalar 32     AVX2 64     AVX2 32\n");
    for (int nodes = 1 << 11; nodes <= 1 << 17; nodes <<= 3) {
        for (int a = 0; a < ARCS; a++) {
            source[a] = rand() % nodes;
            target[a] = rand() % nodes;
            cost64[a] = cost32[a] = rand() % 10000;
            potential64[a] = potential32[a] = rand() % 500;
        }
        double fastest[KERNELS];
        int64_t checksum[KERNELS] = {0};
        for (int round = 0; round < ROUNDS; round++)
            for (int k = 0; k < KERNELS; k++) {
                double start = now();
                for (int first = 0; first < ARCS; first += BLOCK)
                    checksum[k] += kernels[k](first, first + BLOCK, 0);
                double seconds = now() - start;
                if (round == 0 || seconds < fastest[k]) fastest[k] = seconds;
            }
        printf("n=%-7d", nodes);
        for (int k = 0; k < KERNELS; k++) {
            if (checksum[k] != checksum[0]) return EXIT_FAILURE;
            printf("%12.2f", 1e9 * fastest[k] / ARCS);
        }
        printf("\n");
    }
    return EXIT_SUCCESS;
}
