/* What the atoms around a pierced face tell of the line there. */
#include "description.h"

#include "cloud_kernels.h"
#include "defects/clusters/group.h"
#include "defects/crystal/bonds.h"
#include "defects/crystal/symmetry.h"

#define OUTSIDE                                                                                    \
    0.72 /* in d: a place with no atom this near lies in a vacancy or beyond a surface */
#define IN_GRAIN 3.0 /* in d: a line is in a grain that has most atoms this near, and no rival */
#define MOST_SPREAD 20.0 /* in degrees, of the axes that are averaged */
/* Lattice vectors are whole numbers of these parts, through four twins. */
#define PARTS (12.0 * 81)

/* The bits of a tag that tell a good atom, and its shell. */
enum { GOOD_WITH_SHELL = MWM_GOOD | (MWM_PER_BOND - 1) };
_Static_assert(MWM_PER_BOND *(MWM_MAX_SHELL + 1) <= 2 * MWM_GOOD, "one bit tells a good atom");

/* Whether one axis alone shows that no name brings two orientations close. */
static bool differ_plainly(bool hexagonal, const mwm_matrix *start, const mwm_local_lattice *other,
                           double cosine) {
    double axis[3], along[3] = {0};
    for (int d = 0; d < 3; d++) {
        const int16_t *row = other->rotation[d];
        axis[d] = MWM_TURN_UNIT * (hexagonal ? (row[0] + row[1] + row[2]) / 3.0 : row[0]);
        mwm_add_scaled(along, axis[d], start->row[d]);
    }
    return cosine > (hexagonal ? fabs(along[0] + along[1] + along[2])
                               : mwm_max(mwm_max(fabs(along[0]), fabs(along[1])), fabs(along[2])));
}

static inline void add_halves(int32_t sums[8], const int16_t halves[8], int16_t mask) {
    typedef int16_t shorts __attribute__((vector_size(16)));
    typedef int32_t wholes __attribute__((vector_size(32)));
    shorts more;
    wholes all;
    memcpy(&more, halves, sizeof more);
    memcpy(&all, sums, sizeof all);
    all += __builtin_convertvector(more & mask, wholes);
    memcpy(sums, &all, sizeof all);
}

/* The lattice turns one way on one side of a core, and the other way on the other. */
static mwm_matrix mean_axes(const mwm_scene *scene, const mwm_cloud *around, size_t host) {
    const mwm_local_lattice *first = &scene->locals[mwm_bonded_point(scene, around->points[host])];
    const mwm_matrix start = mwm_rotation_of(first);
    const double least = mwm_likeness_at(MOST_SPREAD);
    size_t count = 0;
    for (size_t k = 0; k < around->count; k++) {
        around->spare[count] = around->points[k];
        count += !((around->tags[k] ^ around->tags[host]) & GOOD_WITH_SHELL);
    }
    for (size_t k = 0; k < count; k++)
        __builtin_prefetch(
            &scene->locals[around->spare[k] = (uint32_t)mwm_bonded_point(scene, around->spare[k])]);
    mwm_matrix sum = {{{0}}}, operation;
    int32_t whole[9] = {0};
    const int32_t alike = (int32_t)(least / MWM_LIKENESS_UNIT);
    size_t others = 0;
    /* With no branch. */
    for (size_t k = 0; k < count; k++) {
        const mwm_local_lattice *local = &scene->locals[around->spare[k]];
        const int16_t named = (int16_t)-(mwm_likeness_as_named(local, first) > alike);
        add_halves(whole, (const int16_t *)local->rotation, named);
        whole[8] += local->rotation[2][2] & named;
        around->spare[others] = around->spare[k];
        others += !named;
    }
    for (size_t k = 0; k < others; k++) {
        const mwm_local_lattice *local = &scene->locals[around->spare[k]];
        if (differ_plainly(mwm_is_hexagonal(scene->crystal), &start, local, (least - 1) / 2))
            continue;
        mwm_matrix axes = mwm_rotation_of(local);
        if (mwm_match_axes(scene->crystal, &axes, &start, &operation) < least) continue;
        axes = mwm_product(&axes, &operation);
        mwm_add_matrix(&sum, &axes);
    }
    for (int m = 0; m < 9; m++) sum.row[m / 3][m % 3] += MWM_TURN_UNIT * (double)whole[m];
    mwm_make_rotation(&sum);
    return sum;
}

/* With no branch. */
static uint32_t only_grain(const mwm_scene *scene, const mwm_cloud *around) {
    uint32_t lowest = UINT32_MAX, highest = 0; /* the first is less 1, so that none is last */
    int lead = 0;
    for (size_t k = 0; k < around->count; k++) {
        const uint32_t near = around->squares[k] <= (float)(IN_GRAIN * IN_GRAIN),
                       grain = scene->grains[mwm_bonded_point(scene, around->points[k])] & -near;
        lowest = grain - 1 < lowest ? grain - 1 : lowest;
        highest = grain > highest ? grain : highest;
        lead += 2 * (grain > 0) - (int)near;
    }
    return lead > 0 && lowest + 1 == highest ? highest : 0;
}

static bool is_among_group(const uint8_t *marks, const mwm_cloud *around, size_t nearest) {
    if (marks[around->points[nearest]] & MWM_IN_GROUP) return true;
    mwm_surrounding group = {0};
    for (size_t k = 0; k < around->count; k++)
        if (around->squares[k] < (float)(MWM_AROUND * MWM_AROUND))
            mwm_add_around(&group, (double[]){around->x[0][k], around->x[1][k], around->x[2][k]},
                           marks[around->points[k]] & MWM_IN_GROUP);
    return mwm_is_surrounded(&group);
}

bool mwm_describe_crossing(const mwm_scene *scene, const uint8_t *marks, const mwm_cloud *around,
                           mwm_walker *walker, size_t point, mwm_crossing *c) {
    const mwm_cloud_kernels *kernels = MWM_FOR_ISA(mwm_cloud_kernels, scene->balls.isa);
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const size_t host = kernels->nearest_with(around, GOOD_WITH_SHELL, MWM_GOOD | shell->crystal),
                 nearest = kernels->nearest_with(around, 0, 0);
    mwm_walk walk;
    if (host == around->count || !is_among_group(marks, around, nearest) ||
        !mwm_find_walk(scene, walker, around->points[host], point, c->place, &walk))
        return false;
    c->outside = around->squares[nearest] > OUTSIDE * OUTSIDE;
    if (walk.turns) mwm_apply(&walk.operation, c->burgers, c->burgers);
    kernels->find_core(around, shell->size, c->core);
    for (int d = 0; d < 3; d++) {
        c->burgers[d] = mwm_round(PARTS * c->burgers[d]) / PARTS;
        c->core[d] *= scene->spacing;
    }
    c->grain = only_grain(scene, around);
    c->axes = mean_axes(scene, around, host);
    return true;
}
