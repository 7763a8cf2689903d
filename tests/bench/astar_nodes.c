/* astar_nodes N < vectors: reads doubles [count][N][3], and prints for all prunings (0) and for
 * each one left out (1 to 5) the mean CSP, and the mean nodes expanded and queued. */
static int left_out;
#define PRUNING(number) (left_out != (number))
#include "match/astar.c" /* NOLINT(bugprone-suspicious-include): a private copy with that macro */

#include "match/dual_kernels.h"

#include <stdio.h>
#include <stdlib.h>

enum { VARIANTS = 6, BUDGET = 1 << 24 };

static bool read_weights(int n, mwm_weights *weights) {
    static mwm_batch batch;
    for (int k = 0; k < 3 * n; k++)
        if (fread(&batch.r[k / 3][k % 3][0], sizeof(double), 1, stdin) != 1) return false;
    mwm_dual_kernels_portable.weigh(&batch, 0, n, weights);
    return true;
}

int main(int argc, char **argv) {
    static mwm_node heap[BUDGET];
    int n = argc == 2 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (n < 2 || n > CSPMWM_MAX_SMALL_N || n % 2) return 2;
    mwm_astar astar = {.heap = heap, .budget = BUDGET};
    double sums[VARIANTS][3] = {{0}}, count = 0;
    for (mwm_weights weights; read_weights(n, &weights); count++)
        for (left_out = 0; left_out < VARIANTS; left_out++) {
            mwm_pairing pairing = {{0}};
            if (!mwm_astar_solve(&astar, &weights, &pairing)) return 1;
            for (int i = 0; i < n; i++) sums[left_out][0] += weights.w[i][pairing.partner[i]] / 2;
            sums[left_out][1] += (double)astar.expanded;
            sums[left_out][2] += (double)astar.queued;
        }
    for (int k = 0; k < VARIANTS; k++)
        printf("%.17g %g %g\n", sums[k][0] / count, sums[k][1] / count, sums[k][2] / count);
    return 0;
}
