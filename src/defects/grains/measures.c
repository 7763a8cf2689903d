/* The grains' sizes, centres and orientations. */
#include "measures.h"

#include "defects/clusters/flags.h"

#include <stdlib.h>
#include <string.h>

/* Sums over a grain's atoms. Whole numbers add up alike in any order. */
enum { ATOMS, PLACE, ORIENTATION = PLACE + 3, SUMS = ORIENTATION + 4 };
#define PARTS 0x1p24       /* of a periodic vector, or of d along an open direction */
#define FAINTEST_WAVE 0.08 /* a slab that fills nine tenths of the cell has this */

/* From the cell's low corner, and in d along an open direction. */
static double coordinate_of(const mwm_division *division, const mwm_scene *scene, size_t atom,
                            int d) {
    const double at = mwm_dot(division->cell.inverse[d], mwm_position(scene, atom));
    return d < division->cell.periodic ? at - division->origin[d] : at / scene->spacing;
}

/* Triangles stand in for the cosine and the sine. */
void mwm_sample_waves(const mwm_division *division, const mwm_scene *scene, size_t atom,
                      mwm_waves *waves) {
    for (int d = 0; d < division->cell.periodic; d++) {
        const double at = coordinate_of(division, scene, atom, d);
        for (int k = 0; k < 2; k++) {
            const double phase = at - 0.25 * k;
            waves->along[d][k] += (int64_t)(PARTS * (1 - 4 * fabs(phase - mwm_round(phase))));
        }
    }
}

/* The side of the cell opposite a grain, or NaN if the grain lies all along this vector. */
static double find_gap(const mwm_overlap *whole, int d) {
    const double x = (double)whole->waves.along[d][0], y = (double)whole->waves.along[d][1];
    if (hypot(x, y) < FAINTEST_WAVE * PARTS * (double)whole->atoms) return NAN;
    return 0.5 + copysign(1 - x / (fabs(x) + fabs(y)), y) / 4;
}

static void add_atom(const mwm_division *division, const mwm_scene *scene, size_t atom,
                     const double gap[3], mwm_packed_quaternion own, mwm_packed_quaternion mean,
                     double sums[SUMS]) {
    sums[ATOMS]++;
    for (int d = 0; d < 3; d++) {
        double at = coordinate_of(division, scene, atom, d);
        if (d < division->cell.periodic)
            at = isnan(gap[d]) ? 0.5 : at - mwm_round(at - gap[d] - 0.5);
        sums[PLACE + d] += mwm_round(PARTS * at);
    }
    if (!mwm_is_witness(own)) return;
    const mwm_packed_quaternion q = mwm_nearest_packed_name(scene->crystal, own, mean);
    for (int k = 0; k < 4; k++) sums[ORIENTATION + k] += q.part[k];
}

static void finish_grain(const mwm_division *division, const mwm_scene *scene,
                         const double sums[SUMS], mwm_quaternion mean, cspmwm_grain *grain) {
    grain->atoms = (int64_t)sums[ATOMS];
    double at[3];
    for (int d = 0; d < 3; d++) {
        at[d] = sums[PLACE + d] / PARTS / mwm_max(sums[ATOMS], 1);
        at[d] = d < division->cell.periodic ? at[d] + division->origin[d] : at[d] * scene->spacing;
    }
    mwm_cell_shift(&division->cell, (const double[3]){0}, at, grain->center);
    mwm_wrap(&division->cell, division->middle, grain->center);
    mwm_quaternion sum;
    memcpy(sum.part, sums + ORIENTATION, sizeof sum.part);
    if (mwm_closeness(sum, sum) > 0) mean = mwm_unit_quaternion(sum);
    mean = mwm_nearest_name(scene->crystal, mean, (mwm_quaternion){{1, 0, 0, 0}});
    memcpy(grain->orientation, mean.part, sizeof mean.part);
}

typedef struct {
    const mwm_division *division;
    const mwm_scene *scene;
    const mwm_atoms *atoms;
    const mwm_packed_quaternion *orientations;
    const mwm_quaternion *means;
    size_t rows;
    double *gaps, *sums; /* the second for each thread */
} job;

static cspmwm_status add_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    /* Threads whose sums lay close together would share their cache lines. */
    double *sums = j->sums + SUMS * (j->rows + 2) * (size_t)thread;
    for (size_t atom = begin; atom < end; atom++) {
        if (!j->scene->grains[atom] || !mwm_is_center(j->atoms, atom)) continue;
        const size_t row = j->scene->grains[atom] - 1;
        add_atom(j->division, j->scene, atom, j->gaps + 3 * row, j->orientations[atom],
                 mwm_packed(j->means[row]), sums + SUMS * row);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_measure_grains(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_atoms *atoms, const mwm_packed_quaternion *orientations,
                                 const mwm_quaternion *means, const mwm_overlap *wholes,
                                 cspmwm_grains *table) {
    const size_t rows = table->count, threads = (size_t)scene->threads, stride = SUMS * (rows + 2);
    double *sums = calloc(threads * stride + 3 * rows, sizeof *sums);
    if (!sums) return CSPMWM_ERROR_MEMORY;
    job j = {division, scene, atoms, orientations, means, rows, sums + threads * stride, sums};
    for (size_t row = 0; row < rows; row++)
        for (int d = 0; d < division->cell.periodic; d++)
            j.gaps[3 * row + (size_t)d] = find_gap(&wholes[row], d);
    mwm_parallel(scene->threads, scene->owned, MWM_PIECE, add_piece, &j);
    for (size_t k = stride; k < threads * stride; k++) sums[k % stride] += sums[k];
    mwm_sum_over(&division->processes, sums, SUMS * rows);
    for (size_t row = 0; row < rows; row++)
        finish_grain(division, scene, sums + SUMS * row, means[row], &table->grains[row]);
    free(sums);
    return CSPMWM_OK;
}
