/* From the shells of a search to their fits, one atom per vector lane. */
#include "quick_kernels.h"

#include "base/simd_triples.h"
#include "fit_kernels.h"

static const mwm_fit_kernels *const KERNELS = &MWM_FOR_THIS_ISA(mwm_fit_kernels);

static __attribute__((noinline)) void cross_faces(const mwm_frame *frame, const uint32_t *atoms,
                                                  const uint32_t *const *bonds, int bond,
                                                  unsigned lanes, double shrink,
                                                  float r[3][MWM_BATCH]) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        double shortest[3];
        mwm_bond_vector(frame, atoms[lane], bonds[lane][bond], shortest);
        for (int d = 0; d < 3; d++) r[d][lane] = (float)(shortest[d] * shrink);
    }
}

/* Returns the lanes in which all neighbours are within reach. */
static unsigned gather(const mwm_frame *frame, const mwm_fits *fits,
                       const uint32_t atoms[MWM_BATCH], int n, double shrink, mwm_neighbors *out) {
    const double *positions = frame->system.positions;
    const fvec reach = fsplat(frame->reach * shrink * frame->reach * shrink);
    const uint32_t *bonds[MWM_BATCH];
    for (int lane = 0; lane < MWM_BATCH; lane++) bonds[lane] = mwm_fit_of(fits, atoms[lane])->bonds;
    unsigned within = 0;
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        const wide_triple centers = load_numbered(positions, atoms + first);
        fvec most = {0};
        for (int k = 0; k < n; k++) {
            const double *at[WORDS];
            for (int lane = 0; lane < WORDS; lane++)
                at[lane] = positions + 3 * (size_t)bonds[first + lane][k];
            const wide_triple ends = load_wide(at);
            const triple r = scaled_gap(&centers, &ends, splat(shrink));
            float *const to[3] = {out->r[k][0], out->r[k][1], out->r[k][2]};
            fstore(to[0] + first, r.x);
            fstore(to[1] + first, r.y);
            fstore(to[2] + first, r.z);
            fvec square = square_of(r);
            const unsigned far = true_bits(square >= reach);
            if (far) {
                cross_faces(frame, atoms, bonds, k, far << first, shrink, out->r[k]);
                square = square_of(load_triple(to, (size_t)first));
            }
            most = greater(square, most);
        }
        within |= true_bits(most < reach) << first;
    }
    return within;
}

static void fit_atoms(const mwm_frame *frame, const mwm_structure *structure, const uint32_t *atoms,
                      size_t count, const mwm_fits *fits) {
    const mwm_kernel_shell *shell = mwm_shell_of_kernel(structure->is.kernel);
    const double shrink = mwm_shrink_for(frame->spacing);
    const float per_d = (float)(1 / (frame->spacing * shrink));
    for (size_t first = 0; first < count; first += MWM_BATCH) {
        const int used = count - first < MWM_BATCH ? (int)(count - first) : MWM_BATCH;
        uint32_t batch[MWM_BATCH];
        for (int lane = 0; lane < MWM_BATCH; lane++)
            batch[lane] = atoms[first + (size_t)(lane < used ? lane : 0)];
        mwm_neighbors neighbors;
        mwm_shell_fits found;
        unsigned lanes = gather(frame, fits, batch, shell->size, shrink, &neighbors);
        lanes &= KERNELS->fit(shell, &neighbors, used, &found);
        mwm_local_lattice lattices[MWM_BATCH];
        if (lanes) KERNELS->describe(shell, &found, lattices);
        for (; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            /* A shuffle of its layers turns bcc into hcp, with little strain. */
            if (lattices[lane].is_strained ||
                (lattices[lane].is_rough && shell->kernel == MWM_BCC_KERNEL))
                continue;
            mwm_fit *fit = mwm_fit_of(fits, batch[lane]);
            uint32_t bonds[MWM_FEW_BONDS];
            memcpy(bonds, fit->bonds, sizeof bonds);
#pragma GCC unroll 14
            for (int k = 0; k < MWM_LARGEST_KERNEL; k++)
                if (k < 12 || k < shell->size) fit->bonds[found.place[k][lane]] = bonds[k];
            fit->lattice = lattices[lane];
            fit->lattice.size *= per_d;
            fit->lattice.structure = (uint8_t)structure->number;
        }
    }
}

/* The cosine of a quarter of MWM_LOW_ANGLE, and a little: two that are this near a third align. */
#define NEAR_PATTERN 0.998

INLINE unsigned fit_lanes(int size, const mwm_structure *structure, const mwm_pattern *pattern,
                          const mwm_shells *shells, mwm_fits fits, double *sizes) {
    const mwm_kernel_shell *shell = mwm_shell_of_kernel(structure->is.kernel);
    const mwm_batch *batch = &shells->batch;
    for (int lane = 0; lane < batch->count; lane++) {
        __builtin_prefetch(mwm_fit_of(&fits, batch->atoms[lane]), 1);
        __builtin_prefetch(&mwm_fit_of(&fits, batch->atoms[lane])->bonds[MWM_FEW_BONDS - 1], 1);
    }
    mwm_neighbors neighbors;
    mwm_shell_fits found;
    const vec shrink = splat(pattern->shrink);
    for (int k = 0; k < size; k++)
        for (int d = 0; d < 3; d++)
            for (int first = 0; first < MWM_BATCH; first += WORDS) {
                const double *r = batch->r[pattern->sources[k]][d] + first;
                fstore(neighbors.r[k][d] + first,
                       narrowed(load(r) * shrink, load(r + LANES) * shrink));
            }
    unsigned fitting = KERNELS->fit_in_order(shell, &neighbors, &found);
    mwm_local_lattice lattices[MWM_BATCH];
    KERNELS->describe(shell, &found, lattices);
    size_t sources[MWM_LARGEST_KERNEL];
    for (int k = 0; k < size; k++) sources[k] = pattern->sources[k];
    const uint32_t *ids = shells->ids;
    const double grow = 1 / pattern->shrink;
    for (int lane = 0, count = batch->count; lane < count; lane++) {
        mwm_fit *fit = mwm_fit_of(&fits, batch->atoms[lane]);
        mwm_start_fit(fit, (uint32_t)batch->atoms[lane], size, fits.width);
        if (mwm_packed_closeness(lattices[lane].orientation, pattern->orientation) < NEAR_PATTERN)
            fitting &= ~(1U << lane);
        if (fitting >> lane & 1) {
            fit->lattice = lattices[lane];
            fit->lattice.structure = (uint8_t)structure->number;
        }
        sizes[lane] = lattices[lane].size * grow;
#pragma GCC unroll 14
        for (int k = 0; k < size; k++)
            fit->bonds[k] = ids[shells->points[lane][sources[k]]] & MWM_INDEX;
    }
    return fitting;
}

static unsigned fit_patch(const mwm_structure *structure, const mwm_pattern *pattern,
                          const mwm_shells *shells, const mwm_fits *fits, double sizes[MWM_BATCH]) {
    return structure->largest_shell == 12
               ? fit_lanes(12, structure, pattern, shells, *fits, sizes)
               : fit_lanes(MWM_LARGEST_KERNEL, structure, pattern, shells, *fits, sizes);
}

const mwm_quick_kernels MWM_FOR_THIS_ISA(mwm_quick_kernels) = {fit_atoms, fit_patch};
