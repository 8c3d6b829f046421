// The multiply-adds a second of the instructions in the product kernels, on registers alone:
// no load, no packing and no reduction. Prints "q rate instructions" for GF(131) and GF(256).

#include <immintrin.h>

#include "driver.h"

#ifdef __AVX512BW__
using Vector = __m512i;
#define VECTOR(name) _mm512_##name
#else
using Vector = __m256i;
#define VECTOR(name) _mm256_##name
#endif

// Enough independent sums to hide the latency, and few enough to stay in registers.
constexpr size_t SUMS = sizeof(Vector) == 64 ? 16 : 10, ROUNDS = 10000;

// Keeps the compiler from lifting the work on x out of the loop.
inline Vector opaque(Vector &x) {
    asm volatile("" : "+v"(x));
    return x;
}

// step(sum, a, b) adds `vectors` vectors of products to the sum.
template <class Step> void report(int q, const char *instructions, int vectors, Step step) {
    double seconds = fastest(1, 0.2, [&](size_t) {
        Vector sums[SUMS] = {}, a = VECTOR(set1_epi8)(3), b = VECTOR(set1_epi8)(5);
        opaque(b);
        for (size_t round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 16
            for (Vector &sum : sums) sum = step(sum, a, b), opaque(sum);
        }
    });
    std::printf("%d %e %s\n", q, vectors * sizeof(Vector) * SUMS * ROUNDS / seconds, instructions);
}

int main() {
#if defined(__AVX512BW__) && defined(__AVX512VNNI__) && defined(__GFNI__)
    report(131, "vpdpbusd", 1, [](Vector sum, Vector &a, Vector b) {
        return _mm512_dpbusd_epi32(sum, opaque(a), b);
    });
    report(256, "vgf2p8affineqb, vpternlog", 2, [](Vector sum, Vector &a, Vector b) {
        Vector first = _mm512_gf2p8affine_epi64_epi8(opaque(a), b, 0);
        Vector second = _mm512_gf2p8affine_epi64_epi8(opaque(a), b, 0);
        return _mm512_ternarylogic_epi64(sum, first, second, 0x96);
    });
#else
    report(131, "vpmaddubsw, vpmaddwd, vpaddd", 1, [](Vector sum, Vector &a, Vector b) {
        return VECTOR(add_epi32)(sum, VECTOR(madd_epi16)(VECTOR(maddubs_epi16)(opaque(a), b), b));
    });
    report(256, "vpshufb, vpxor", 1, [](Vector sum, Vector &a, Vector b) {
        Vector low = VECTOR(shuffle_epi8)(b, opaque(a));
        return sum ^ low ^ VECTOR(shuffle_epi8)(b, opaque(a));
    });
#endif
}
