/* The loops over a patch's points, one per vector lane. */
#include "patch_kernels.h"

#include "base/simd_triples.h"

/* Leaves each array a vector's worth to spare. */
static bool make_room(mwm_patch_points *points, size_t count) {
    enum { ARRAYS = 7 };
    const size_t room = count + WORDS;
    points->points = mwm_reserve(&points->memory, room, sizeof(float[ARRAYS]));
    if (!points->points) return false;
    points->cells = points->points + room;
    points->slots = points->cells + room;
    points->errors = points->slots + room;
    for (size_t d = 0; d < 3; d++) points->x[d] = (float *)(points->errors + (d + 1) * room);
    return true;
}

static mwm_span row_of(const mwm_grid *grid, const mwm_cell_box *box, int j, int k) {
    const uint32_t *start = grid->start + (size_t)j * grid->row + (size_t)k * grid->layer;
    return (mwm_span){start[box->first[0]], start[box->end[0]]};
}

/* cell: the row's first in the patch, on the grid and from the corner. */
INLINE size_t load_row(const mwm_grid *grid, mwm_span row, const int cell[3], const int within[3],
                       const mwm_patch_points *to, size_t count) {
    uint32_t low[3];
    int32_t shift[3];
    for (int a = 0; a < 3; a++) {
        low[grid->axes[a]] = (uint32_t)cell[a] << MWM_CELL_BITS;
        shift[grid->axes[a]] = within[a] << MWM_CELL_BITS;
    }
    const mwm_coarse_points from = grid->sorted;
    const uint32_t first_cell = (uint32_t)mwm_patch_cell(0, within[1], within[2]);
    const int along = grid->axes[0];
    for (uint32_t place = row.begin; place < row.end; place += WORDS) {
        const wvec xy = load_words(from.xy + place), z = load_words(from.z + place);
        const wvec x[3] = {(xy - low[0]) & 0xffff, ((xy >> 16) - low[1]) & 0xffff,
                           (z - low[2]) & 0xffff};
        const wvec ahead = along == 0 ? x[0] : along == 1 ? x[1] : x[2];
        const unsigned kept =
            true_bits(((nvec)z < (int32_t)MWM_FAR) & (word_numbers() < (int32_t)(row.end - place)));
        for (int d = 0; d < 3; d++)
            store_marked_words((uint32_t *)to->x[d] + count, (wvec)to_floats((nvec)x[d] + shift[d]),
                               kept);
        store_marked_words(to->points + count, load_words(from.label + place), kept);
        store_marked_words(to->cells + count, (ahead >> MWM_CELL_BITS) + first_cell, kept);
        count += word_count(kept);
    }
    return count;
}

static bool load_box(const mwm_grid *grid, const int corner[3], const mwm_cell_box *box,
                     mwm_patch_points *points) {
    size_t count = 0;
    for (int k = box->first[2]; k < box->end[2]; k++)
        for (int j = box->first[1]; j < box->end[1]; j++) {
            const mwm_span row = row_of(grid, box, j, k);
            count += row.end - row.begin;
        }
    if (!make_room(points, count)) return false;
    const mwm_patch_points to = *points;
    count = 0;
    for (int k = box->first[2]; k < box->end[2]; k++)
        for (int j = box->first[1]; j < box->end[1]; j++)
            count = load_row(grid, row_of(grid, box, j, k), (const int[3]){corner[0], j, k},
                             (const int[3]){0, j - corner[1], k - corner[2]}, &to, count);
    for (int d = 0; d < 3; d++) fstore(to.x[d] + count, fsplat(0));
    points->count = count;
    return true;
}

static void seat(const mwm_patch_lattice *lattice, const mwm_slots *slots,
                 const mwm_patch_points *points) {
    const mwm_patch_points p = *points;
    const triple origin = splat_triple(lattice->origin), strides = splat_triple(slots->strides);
    const fvec first = fsplat(slots->first);
    triple basis[3], inverse[3];
    for (int d = 0; d < 3; d++) {
        basis[d] = splat_triple(lattice->basis.row[d]);
        inverse[d] = splat_triple(lattice->inverse.row[d]);
    }
    for (size_t k = 0; k < p.count; k += WORDS) {
        const triple at = projected(minus(load_triple(p.x, k), origin), inverse),
                     site = rounded_triple(at, 1);
        const fvec error = square_of(projected(minus(at, site), basis));
        store_words(p.slots + k, (wvec)truncated(dot(site, strides) + first));
        store_words(p.errors + k, (wvec)truncated(lesser(error, fsplat(0x1p30))));
    }
}

INLINE fvec largest_around(const float *at, ptrdiff_t stride) {
    return greater(greater(fload(at - stride), fload(at)), fload(at + stride));
}

static void spread(const uint32_t errors[MWM_PATCH_CELLS], const mwm_cell_box *box,
                   float strays[MWM_PATCH_CELLS]) {
    enum { ROW = MWM_PATCH_ROW, LAYER = MWM_PATCH_LAYER };
    float along[MWM_PATCH_CELLS];
    for (int k = box->first[2] - 1; k <= box->end[2]; k++)
        for (int j = box->first[1] - 1; j <= box->end[1]; j++)
            for (int i = 0; i < MWM_PATCH_LENGTH; i += WORDS) {
                const uint32_t *at = errors + mwm_patch_cell(i, j, k);
                fvec most = {0};
                for (int step = -1; step <= 1; step++)
                    most = greater(most, to_floats((nvec)load_words(at + step)));
                fstore(along + mwm_patch_cell(i, j, k), most);
            }
    for (int cell = 0; cell < MWM_PATCH_CELLS; cell += WORDS)
        fstore(strays + cell, fsplat(INFINITY));
    for (int k = box->first[2]; k < box->end[2]; k++)
        for (int j = box->first[1]; j < box->end[1]; j++)
            for (int i = 0; i < MWM_PATCH_LENGTH; i += WORDS) {
                const float *at = along + mwm_patch_cell(i, j, k);
                const fvec most =
                    greater(largest_around(at, ROW), greater(largest_around(at - LAYER, ROW),
                                                             largest_around(at + LAYER, ROW)));
                const nvec inside =
                    (word_numbers() + i >= box->first[0]) & (word_numbers() + i < box->end[0]);
                fstore(strays + mwm_patch_cell(i, j, k),
                       either(inside, root(most), fsplat(INFINITY)));
            }
}

const mwm_patch_kernels MWM_FOR_THIS_ISA(mwm_patch_kernels) = {load_box, seat, spread};
