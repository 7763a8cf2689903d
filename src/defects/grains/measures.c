/* The grains' sizes, centres and orientations. */
#include "measures.h"

#include "defects/clusters/flags.h"

#include <stdlib.h>
#include <string.h>

/* Sums over a grain's atoms. Whole numbers add up alike in any order. */
enum { ATOMS, PLACE, ORIENTATION = PLACE + 3, SUMS = ORIENTATION + 4 };
#define PARTS 0x1p24       /* of a periodic vector, or of d along an open direction */
#define FAINTEST_WAVE 0.08 /* a slab that fills nine tenths of the cell has this */

size_t mwm_end_of_run(const uint32_t *labels, const mwm_atoms *atoms, const int64_t *numbers,
                      size_t first, size_t end) {
    size_t next = first + 1;
    while (next < end && labels[next] == labels[first] &&
           (!numbers || numbers[next] == numbers[first]) &&
           mwm_is_center(atoms, next) == mwm_is_center(atoms, first))
        next++;
    return next;
}

/* From a start along a periodic vector, in 2^-32 of it, and so wrapped. The shift leaves that in
 * the low bits. */
static inline int32_t phase_of(const double across[3], double start, const double x[3]) {
    const double shifted = (mwm_dot(across, x) - start) + 0x1.8p20;
    uint64_t bits = 0;
    memcpy(&bits, &shifted, sizeof bits);
    return (int32_t)bits;
}

/* Triangles stand in for the cosine and the sine. */
void mwm_sample_waves(const mwm_frame *frame, size_t begin, size_t end, mwm_waves *waves) {
    const mwm_division *division = frame->division;
    for (int d = 0; d < division->cell.periodic; d++) {
        int64_t sums[2] = {0};
        for (size_t atom = begin; atom < end; atom++) {
            const int32_t phase =
                phase_of(division->cell.inverse[d], division->origin[d], mwm_position(frame, atom));
            sums[0] += abs(phase >> 6);
            sums[1] += abs((int32_t)((uint32_t)phase - (1U << 30)) >> 6);
        }
        for (int k = 0; k < 2; k++)
            waves->along[d][k] += (int64_t)PARTS * (int64_t)(end - begin) - sums[k];
    }
}

/* The side of the cell opposite a grain, or NaN if the grain lies all along this vector. */
static double find_gap(const mwm_grain_overlap *whole, int d) {
    const double x = (double)whole->waves.along[d][0], y = (double)whole->waves.along[d][1];
    if (hypot(x, y) < FAINTEST_WAVE * PARTS * (double)whole->atoms) return NAN;
    return 0.5 + copysign(1 - x / (fabs(x) + fabs(y)), y) / 4;
}

/* From the cell's low corner, and in d along an open direction. */
static double sum_places(const mwm_division *division, const mwm_frame *frame, size_t begin,
                         size_t end, int d, double gap) {
    const double *across = division->cell.inverse[d];
    if (d >= division->cell.periodic) {
        double sum = 0;
        for (size_t atom = begin; atom < end; atom++)
            sum += mwm_round(PARTS / frame->spacing * mwm_dot(across, mwm_position(frame, atom)));
        return sum;
    }
    const double middle = isnan(gap) ? 0.5 : mwm_round(PARTS * (gap + 0.5)) / PARTS;
    int64_t sum = 0;
    for (size_t atom = begin; !isnan(gap) && atom < end; atom++)
        sum += phase_of(across, division->origin[d] + middle - 0.5 / PARTS,
                        mwm_position(frame, atom)) >>
               8;
    return (double)sum + PARTS * middle * (double)(end - begin);
}

static void add_orientations(const mwm_rotations *symmetry, const mwm_packed_quaternion *own,
                             size_t count, mwm_packed_quaternion mean, double sums[4]) {
    int32_t whole[4] = {0};
    for (; count; count--, own++) {
        if (!mwm_is_interior(*own)) continue;
        const mwm_packed_quaternion q = mwm_nearest_packed_name(symmetry, *own, mean);
        for (int k = 0; k < 4; k++) whole[k] += q.part[k];
    }
    for (int k = 0; k < 4; k++) sums[k] += whole[k];
}

static void finish_grain(const mwm_crystal *crystal, const double sums[SUMS], mwm_quaternion mean,
                         mwm_grain *grain) {
    const mwm_frame *frame = crystal->frame;
    const mwm_division *division = frame->division;
    grain->atoms = (int64_t)sums[ATOMS];
    double at[3];
    for (int d = 0; d < 3; d++) {
        at[d] = sums[PLACE + d] / PARTS / mwm_max(sums[ATOMS], 1);
        at[d] = d < division->cell.periodic ? at[d] + division->origin[d] : at[d] * frame->spacing;
    }
    mwm_cell_shift(&division->cell, (const double[3]){0}, at, grain->center);
    mwm_wrap(&division->cell, division->middle, grain->center);
    mwm_quaternion sum;
    memcpy(sum.part, sums + ORIENTATION, sizeof sum.part);
    if (mwm_closeness(sum, sum) > 0) mean = mwm_unit_quaternion(sum);
    mean = mwm_nearest_name(&crystal->fits->known->all[grain->phase]->symmetry, mean, MWM_NO_TURN);
    memcpy(grain->orientation, mean.part, sizeof mean.part);
}

typedef struct {
    const mwm_division *division;
    const mwm_frame *frame;
    const mwm_structures *known;
    const mwm_atoms *atoms;
    const uint32_t *labels;
    const mwm_packed_quaternion *orientations;
    const mwm_subgrain *means;
    size_t rows;
    double *gaps, *sums; /* the second for each thread */
} job;

static cspmwm_status add_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    /* Threads whose sums lay close together would share their cache lines. */
    double *sums = j->sums + SUMS * (j->rows + 2) * (size_t)thread;
    for (size_t first = begin, last = 0; first < end; first = last) {
        last = mwm_end_of_run(j->labels, j->atoms, NULL, first, end);
        if (!j->labels[first] || !mwm_is_center(j->atoms, first)) continue;
        const size_t row = j->labels[first] - 1;
        double *own = sums + SUMS * row;
        own[ATOMS] += (double)(last - first);
        for (int d = 0; d < 3; d++)
            own[PLACE + d] +=
                sum_places(j->division, j->frame, first, last, d, j->gaps[3 * row + (size_t)d]);
        add_orientations(&j->known->all[j->means[row].structure]->symmetry, j->orientations + first,
                         last - first, mwm_packed(j->means[row].mean), own + ORIENTATION);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_measure_grains(const mwm_crystal *crystal, const mwm_atoms *atoms,
                                 const uint32_t *labels, const mwm_packed_quaternion *orientations,
                                 const mwm_subgrain *means, const mwm_grain_overlap *wholes,
                                 mwm_grains *table) {
    const mwm_frame *frame = crystal->frame;
    const mwm_division *division = frame->division;
    const size_t rows = table->count, threads = (size_t)frame->threads, stride = SUMS * (rows + 2);
    double *sums = calloc(threads * stride + 3 * rows, sizeof *sums);
    if (!sums) return CSPMWM_ERROR_MEMORY;
    job j = {division, frame, crystal->fits->known,    atoms, labels, orientations,
             means,    rows,  sums + threads * stride, sums};
    for (size_t row = 0; row < rows; row++)
        for (int d = 0; d < division->cell.periodic; d++)
            j.gaps[3 * row + (size_t)d] = find_gap(&wholes[row], d);
    mwm_parallel(frame->threads, frame->owned, MWM_PIECE, add_piece, &j);
    for (size_t k = stride; k < threads * stride; k++) sums[k % stride] += sums[k];
    mwm_sum_over(&division->processes, sums, SUMS * rows);
    for (size_t row = 0; row < rows; row++)
        finish_grain(crystal, sums + SUMS * row, means[row].mean, &table->grains[row]);
    free(sums);
    return CSPMWM_OK;
}
