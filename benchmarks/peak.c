/* The core's arithmetic peak: independent fused multiply-adds on its widest vectors, in GFLOP/s. */
#include <stdio.h>
#include <time.h>

#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX2__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
enum { CHAINS = 12, ROUNDS = 50000000 };
typedef double vector __attribute__((vector_size(8 * LANES)));

int main(int argc, char **argv) {
    (void)argv;
    vector sums[CHAINS], factor = (vector){0} + 0.5 / argc, total = {0};
    for (int k = 0; k < CHAINS; k++) sums[k] = factor * (double)k;
    clock_t start = clock();
    for (long round = 0; round < ROUNDS; round++)
        for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * factor + factor;
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    for (int k = 0; k < CHAINS; k++) total += sums[k];
    printf("{\"gflops\": %.2f, \"check\": %g}\n", 2e-9 * LANES * CHAINS * ROUNDS / seconds, total[0]);
}
