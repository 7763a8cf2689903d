/* What the atoms around a pierced face tell of the line there. */
#include "description.h"

#include "cloud_kernels.h"
#include "defects/clusters/group.h"

#define OUTSIDE                                                                                    \
    0.72 /* in d: a place with no atom this near lies in a vacancy or beyond a surface */
#define SWELLING 0.015
#define IN_GRAIN 3.0 /* in d: a line is in a grain that has most atoms this near, and no rival */

static const mwm_local_lattice *lattice_at(const mwm_crystal *crystal, size_t point) {
    return &mwm_fit_of(crystal->fits, mwm_bonded_point(crystal->frame, point))->lattice;
}

/* The lattice turns one way on one side of a core, and the other way on the other. It also swells a
 * little, so the grain's own size is better, unless that differs by more. */
static void measure_lattice(const mwm_marked_crystal *marked, const mwm_cloud *around, size_t host,
                            mwm_crossing *c) {
    const mwm_crystal *crystal = marked->crystal;
    const mwm_local_lattice first = *lattice_at(crystal, around->points[host]);
    const mwm_rotations *symmetry = &crystal->fits->known->all[first.structure]->symmetry;
    size_t count = 0;
    for (size_t k = 0; k < around->count; k++) {
        around->spare[count] = around->points[k];
        count += (around->tags[k] & (MWM_GOOD | MWM_IN_FAULT)) == MWM_GOOD;
    }
    for (size_t k = 0; k < count; k++) __builtin_prefetch(lattice_at(crystal, around->spare[k]));
    int32_t sum[4] = {0}, atoms = 0;
    double size = 0; /* so few floats add up exactly */
    for (size_t k = 0; k < count; k++) {
        const mwm_local_lattice *lattice = lattice_at(crystal, around->spare[k]);
        const mwm_packed_quaternion own =
            mwm_nearest_packed_name(symmetry, lattice->orientation, first.orientation);
        const int32_t counts =
            (mwm_packed_closeness(own, first.orientation) > MWM_LOW_ANGLE_CLOSENESS) &
            (lattice->structure == first.structure);
        for (int d = 0; d < 4; d++) sum[d] += own.part[d] & -counts;
        size += lattice->size * (float)counts;
        atoms += counts;
    }
    c->structure = first.structure;
    c->orientation = mwm_unit_quaternion((mwm_quaternion){{sum[0], sum[1], sum[2], sum[3]}});
    size *= crystal->frame->spacing / atoms;
    const double unit = mwm_unit_at(crystal, marked->grains,
                                    mwm_bonded_point(crystal->frame, around->points[host]));
    c->unit = (float)mwm_min(mwm_max(unit, (1 - SWELLING) * size), (1 + SWELLING) * size);
}

/* The nearest whole atom that lies in no fault. Where two stackings meet, each as a phase, it is
 * one of the first, so that a line between them keeps to one set of axes. */
static size_t find_host(const mwm_crystal *crystal, const mwm_cloud *around) {
    const mwm_cloud_kernels *kernels = MWM_FOR_ISA(mwm_cloud_kernels, crystal->balls.isa);
    size_t host = kernels->nearest_with(around, MWM_WHOLE | MWM_IN_FAULT, MWM_WHOLE);
    if (host == around->count || !crystal->hosts.of_points) return host;
    const mwm_structure *own =
        crystal->fits->known->all[lattice_at(crystal, around->points[host])->structure];
    float least = own->is.fault < own->number ? INFINITY : 0;
    for (size_t k = 0; k < around->count; k++)
        if (around->squares[k] < least &&
            (around->tags[k] & (MWM_WHOLE | MWM_IN_FAULT)) == MWM_WHOLE &&
            lattice_at(crystal, around->points[k])->structure == own->is.fault)
            least = around->squares[host = k];
    return host;
}

/* With no branch. */
static uint32_t only_grain(const mwm_frame *frame, const uint32_t *grains,
                           const mwm_cloud *around) {
    uint32_t lowest = UINT32_MAX, highest = 0; /* the first is less 1, so that none is last */
    int lead = 0;
    for (size_t k = 0; k < around->count; k++) {
        const uint32_t near = around->squares[k] <= (float)(IN_GRAIN * IN_GRAIN),
                       grain = grains[mwm_bonded_point(frame, around->points[k])] & -near;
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

bool mwm_describe_crossing(const mwm_marked_crystal *marked, const mwm_cloud *around,
                           mwm_walker *walker, size_t point, mwm_crossing *c) {
    const mwm_crystal *crystal = marked->crystal;
    const mwm_cloud_kernels *kernels = MWM_FOR_ISA(mwm_cloud_kernels, crystal->balls.isa);
    const size_t host = find_host(crystal, around), nearest = kernels->nearest_with(around, 0, 0);
    mwm_walk walk;
    if (host == around->count || !is_among_group(marked->marks, around, nearest) ||
        !mwm_find_walk(crystal, walker, around->points[host], point, c->place, &walk))
        return false;
    c->outside = around->squares[nearest] > OUTSIDE * OUTSIDE;
    if (walk.turns) mwm_apply(&walk.operation, c->burgers, c->burgers);
    kernels->find_core(around, c->core);
    for (int d = 0; d < 3; d++) {
        c->burgers[d] *= lattice_at(crystal, around->points[host])->inverted ? -1 : 1;
        c->core[d] *= crystal->frame->spacing;
    }
    c->grain = only_grain(crystal->frame, marked->grains->labels, around);
    measure_lattice(marked, around, host, c);
    return true;
}
