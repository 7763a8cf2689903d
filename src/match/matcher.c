/* Chooses a solver, and runs it on a batch. */
#include "matcher.h"

#include "astar.h"

#include <string.h>

/* 8 MB, touched only as far as it is used. */
enum { ASTAR_BUDGET = 1 << 18 };

cspmwm_status cspmwm_solver_from_name(const char *name, cspmwm_solver *solver) {
    static const char *const names[] = {"auto", "astar", "astar/dual", "sweep"};
    if (!name || !solver) return CSPMWM_ERROR_NULL;
    for (int k = CSPMWM_SOLVER_AUTO; k <= CSPMWM_SOLVER_SWEEP; k++)
        if (strcmp(name, names[k]) == 0) {
            *solver = (cspmwm_solver)k;
            return CSPMWM_OK;
        }
    return CSPMWM_ERROR_SOLVER;
}

/* From the benchmark. It is the same for every instruction set, so that the last bits are too. */
static cspmwm_solver fastest_solver(int n) {
    return n <= 14 ? CSPMWM_SOLVER_SWEEP : CSPMWM_SOLVER_ASTAR_DUAL;
}

static cspmwm_status prepare(mwm_matcher *matcher, mwm_isa isa, const cspmwm_options *options) {
    int n = options->n;
    if (n < 2 || n > CSPMWM_MAX_N || n % 2) return CSPMWM_ERROR_N;
    matcher->kernels = MWM_FOR_ISA(mwm_sweep_kernels, isa);
    matcher->dual.kernels = MWM_FOR_ISA(mwm_dual_kernels, isa);
    matcher->batch.count = 0;
    matcher->n = n;
    matcher->normalize = options->normalize;
    matcher->is_auto = options->solver == CSPMWM_SOLVER_AUTO;
    matcher->solver = matcher->is_auto ? fastest_solver(n) : options->solver;

    if (matcher->solver == CSPMWM_SOLVER_ASTAR_DUAL) return CSPMWM_OK;
    if (n > CSPMWM_MAX_SMALL_N) return CSPMWM_ERROR_SOLVER;
    if (matcher->solver == CSPMWM_SOLVER_SWEEP)
        return mwm_sweep_prepare(&matcher->sweep, n, matcher->kernels->lanes);
    if (matcher->solver != CSPMWM_SOLVER_ASTAR) return CSPMWM_ERROR_SOLVER;
    return mwm_reserve(&matcher->astar_heap, ASTAR_BUDGET, sizeof(mwm_node)) ? CSPMWM_OK
                                                                             : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_matchers_prepare(mwm_matchers *matchers, const cspmwm_options *options) {
    cspmwm_status status = mwm_count_threads(options->threads, &matchers->threads);
    if (status) return status;
    matchers->each = mwm_states_for(&matchers->memory, matchers->threads, sizeof *matchers->each);
    if (!matchers->each) return CSPMWM_ERROR_MEMORY;
    for (int k = 0; !status && k < matchers->threads; k++)
        status = prepare(&matchers->each[k], matchers->isa, options);
    return status;
}

static cspmwm_status solve_one(mwm_matcher *matcher, const mwm_batch *batch, int lane,
                               double *value, mwm_pairing *pairing) {
    mwm_weights weights;
    matcher->dual.kernels->weigh(batch, lane, matcher->n, &weights);
    mwm_astar astar = {.heap = matcher->astar_heap.data, .budget = ASTAR_BUDGET};
    if (matcher->solver != CSPMWM_SOLVER_ASTAR || !mwm_astar_solve(&astar, &weights, pairing)) {
        cspmwm_status status = mwm_dual_solve(&matcher->dual, &weights, pairing);
        if (status) return status;
    }
    /* In the sweep's order. */
    *value = 0;
    for (int i = matcher->n - 1; i >= 0; i--)
        *value += pairing->partner[i] > i ? weights.w[i][pairing->partner[i]] : 0;
    return CSPMWM_OK;
}

static cspmwm_status run_solver(mwm_matcher *matcher, const mwm_batch *batch, double *values,
                                mwm_pairing *pairs) {
    if (matcher->solver == CSPMWM_SOLVER_SWEEP) {
        matcher->kernels->sweep(&matcher->sweep, batch, batch->count, values, pairs);
        return CSPMWM_OK;
    }
    cspmwm_status status = CSPMWM_OK;
    for (int lane = 0; !status && lane < batch->count; lane++) {
        mwm_pairing unwanted = {{0}};
        status = solve_one(matcher, batch, lane, &values[lane], pairs ? &pairs[lane] : &unwanted);
    }
    return status;
}

cspmwm_status mwm_matcher_solve(mwm_matcher *matcher, const mwm_batch *batch, const double *apart,
                                double *values, mwm_pairing *pairs) {
    const int count = batch->count;
    const unsigned proved = apart && matcher->is_auto && !pairs
                                ? matcher->kernels->pair_in_order(batch, matcher->n, apart, values)
                                : 0;
    if (~proved & ((1U << count) - 1)) {
        const cspmwm_status status = run_solver(matcher, batch, values, pairs);
        if (status) return status;
    }
    for (int lane = 0; matcher->normalize && lane < count; lane++)
        values[lane] = mwm_normalized(values[lane], batch, lane, matcher->n);
    return CSPMWM_OK;
}

void mwm_matchers_release(mwm_matchers *matchers) {
    mwm_matcher *each = matchers->memory.memory.data;
    for (int k = 0; k < matchers->memory.count; k++) {
        mwm_sweep_release(&each[k].sweep);
        mwm_dual_release(&each[k].dual);
        mwm_release(&each[k].astar_heap);
    }
    mwm_release(&matchers->memory.memory);
}
