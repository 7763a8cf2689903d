/* Every solver on every instruction set, against the enumeration of all matchings. */
#include "check.h"

#include "match/split_kernels.h"

enum { MOST = 17, KINDS = 6 };

static double weight(const double *r, size_t i, size_t j) {
    return square(
        (double[]){r[3 * i] + r[3 * j], r[3 * i + 1] + r[3 * j + 1], r[3 * i + 2] + r[3 * j + 2]});
}

static double brute_force(const double *r, unsigned free) {
    if (!free) return 0;
    unsigned i = (unsigned)__builtin_ctz(free), others = free & (free - 1);
    double least = INFINITY;
    for (unsigned left = others; left; left &= left - 1) {
        unsigned j = (unsigned)__builtin_ctz(left);
        least = fmin(least, weight(r, i, j) + brute_force(r, others ^ 1U << j));
    }
    return least;
}

static void make_atom(double *r, size_t n, uint64_t seed) {
    fill_uniform(r, 3 * n, -1, 1, seed);
    size_t half = 3 * n / 2;
    switch (seed % KINDS) {
    case 0: /* a warm crystal */
        for (size_t k = 0; k < half; k++) r[half + k] = 0.02 * r[half + k] - r[k];
        break;
    case 1: /* ties and coincident vectors */
        for (size_t k = 0; k < 3 * n; k++) r[k] = round(1.4 * r[k]);
        break;
    case 2: three_bundles(r, n, 0.05, seed); break;
    case 3: /* all weights equal */
        for (size_t k = 3; k < 3 * n; k++) r[k] = r[k % 3];
        break;
    case 4:
        if (n >= 6) memcpy(r, TWO_TRIANGLES, sizeof TWO_TRIANGLES);
        break;
    default: break;
    }
    double scale = pow(10, (double)(seed % 21) - 10);
    for (size_t k = 0; k < 3 * n; k++) r[k] *= scale;
}

static void check_atom(const double *r, size_t n, double value, const int32_t *pairs,
                       double truth) {
    double sum = 0, tolerance = 0;
    uint64_t seen = 0;
    for (size_t i = 0; i < n; i++) tolerance += 1e-12 * square(r + 3 * i);
    for (size_t k = 0; k < n; k += 2) {
        size_t i = (uint32_t)pairs[k], j = (uint32_t)pairs[k + 1];
        CHECK(i < j && j < n);
        seen |= UINT64_C(1) << i % 32 | UINT64_C(1) << j % 32;
        sum += weight(r, i, j);
    }
    CHECK(seen == (UINT64_C(1) << n) - 1);
    CHECK(fabs(value - truth) <= tolerance);
    CHECK(fabs(sum - truth) <= tolerance);
}

static void check_solvers(cspmwm_workspace *workspace, size_t n, size_t count,
                          const double *vectors, const double *truth) {
    cspmwm_options options = cspmwm_default_options();
    options.n = (int)n;
    for (int solver = CSPMWM_SOLVER_AUTO; solver <= CSPMWM_SOLVER_SWEEP; solver++) {
        double values[MOST + 1], alone[MOST];
        int32_t pairs[MOST * CSPMWM_MAX_N];
        options.solver = (cspmwm_solver)solver;
        values[count] = -1;
        CHECK_OK(cspmwm_match(workspace, &options, count, vectors, values, pairs));
        CHECK_OK(cspmwm_match(workspace, &options, count, vectors, alone, NULL));
        CHECK(values[count] == -1);
        for (size_t k = 0; k < count; k++) {
            check_atom(vectors + 3 * n * k, n, values[k], pairs + n * k, truth[k]);
            CHECK(alone[k] == values[k]);
        }
    }
}

static void test_against_brute_force(cspmwm_workspace *workspace) {
    static const size_t counts[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, MOST};
    uint64_t seed = 1;
    for (size_t n = 2; n <= 12; n += 2)
        for (size_t c = 0; c < LENGTH(counts); c++) {
            double vectors[MOST * 36], truth[MOST];
            for (size_t k = 0; k < counts[c]; k++) {
                make_atom(vectors + 3 * n * k, n, seed++);
                truth[k] = brute_force(vectors + 3 * n * k, (1U << n) - 1);
            }
            check_solvers(workspace, n, counts[c], vectors, truth);
        }
}

/* One long vector sorts all its pairs last, which blinds astar's heuristic and spends its budget.
 */
static void test_astar_is_bounded(cspmwm_workspace *workspace) {
    double r[48];
    fill_uniform(r, LENGTH(r), -1, 1, 7);
    r[0] = 1000;
    check_solvers(workspace, 16, 1, r, (double[]){brute_force(r, 0xffff)});
}

static void test_equal_weights_at_every_n(cspmwm_workspace *workspace) {
    double r[3 * CSPMWM_MAX_N], value = 0;
    int32_t pairs[CSPMWM_MAX_N];
    for (size_t k = 0; k < LENGTH(r); k++) r[k] = 0.1;
    cspmwm_options options = cspmwm_default_options();
    for (options.n = 2; options.n <= CSPMWM_MAX_N; options.n += 2) {
        CHECK_OK(cspmwm_match(workspace, &options, 1, r, &value, pairs));
        check_atom(r, (size_t)options.n, value, pairs, 0.06 * options.n);
    }
}

/* Values would be right if it were never sure, so only this shows that it is at work. */
static void test_most_splits_are_sure_and_part_no_pair(cspmwm_workspace *workspace) {
    enum { BATCHES = 100 };
    cspmwm_options options = cspmwm_default_options();
    mwm_isa isa = MWM_PORTABLE;
    CHECK_OK(mwm_choose_isa(&isa));
    for (int n = 12; n <= 14; n += 2) {
        int sure_count = 0;
        for (uint64_t seed = 0; seed < BATCHES; seed++) {
            mwm_batch batch;
            const uint8_t *orders[MWM_BATCH];
            fill_uniform((double *)batch.r, sizeof batch.r / sizeof(double), -1, 1, seed);
            /* Roughly opposite, as in a liquid. */
            for (int k = 0; k < n / 2 * 3 * MWM_BATCH; k++) {
                const int i = k / MWM_BATCH / 3, d = k / MWM_BATCH % 3, lane = k % MWM_BATCH;
                batch.r[i][d][lane] = batch.r[i][d][lane] / 2 - batch.r[n - 1 - i][d][lane];
            }
            unsigned sure = MWM_FOR_ISA(mwm_split_kernels, isa)->split(&batch, n, orders);
            for (; sure; sure &= sure - 1, sure_count++) {
                double r[CSPMWM_MAX_N][3], value = 0;
                int32_t pairs[CSPMWM_MAX_N];
                mwm_batch_vectors(&batch, __builtin_ctz(sure), options.n = n, r);
                CHECK_OK(cspmwm_match(workspace, &options, 1, (double *)r, &value, pairs));
                for (int k = 0; k < MWM_HEAD; k++)
                    CHECK(memchr(orders[__builtin_ctz(sure)], pairs[k], MWM_HEAD));
            }
        }
        CHECK(sure_count > 0.95 * BATCHES * MWM_BATCH);
    }
}

int main(void) {
    for_each_isa(test_most_splits_are_sure_and_part_no_pair);
    for_each_isa(test_against_brute_force);
    for_each_isa(test_astar_is_bounded);
    for_each_isa(test_equal_weights_at_every_n);
    return 0;
}
