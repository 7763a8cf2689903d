/* From atoms' bonds to the fit, and from the fit to their local lattices, one atom per lane. */
#include "shell_kernels.h"

#include "base/simd_triples.h"
#include "bonds.h"
#include "fit_kernels.h"

/* In d. Beside a vacancy, an atom of the next shell comes in, and can make the rest look like a
 * fault. */
#define GAP 1.33
/* A bcc shell fits that of fcc, and the other way round, with twice this strain. */
#define MUCH_STRAIN 0.035

static __attribute__((noinline)) void cross_faces(const mwm_scene *scene, const uint32_t *atoms,
                                                  int bond, unsigned lanes, double shrink,
                                                  float r[3][MWM_BATCH]) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        double shortest[3];
        mwm_bond_vector(scene, atoms[lane], scene->locals[atoms[lane]].bonds[bond], shortest);
        for (int d = 0; d < 3; d++) r[d][lane] = (float)(shortest[d] * shrink);
    }
}

/* Returns the lanes in which a neighbour is out of reach. gapped: those in which one lies beyond
 * GAP. */
static unsigned gather(const mwm_scene *scene, const uint32_t atoms[MWM_BATCH], int n,
                       double shrink, mwm_neighbors *out, unsigned *gapped) {
    const double *positions = scene->system.positions;
    const double d = scene->spacing * shrink;
    const fvec reach = fsplat(MWM_SHELL_REACH * MWM_SHELL_REACH * d * d);
    unsigned beyond = 0;
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        const wide_triple centers = load_numbered(positions, atoms + first);
        fvec most = {0};
        const uint32_t *bonds[WORDS];
        for (int lane = 0; lane < WORDS; lane++)
            bonds[lane] = scene->locals[atoms[first + lane]].bonds;
        for (int k = 0; k < n; k++) {
            const double *at[WORDS];
            for (int lane = 0; lane < WORDS; lane++)
                at[lane] = positions + 3 * (size_t)bonds[lane][k];
            const wide_triple ends = load_wide(at);
            const triple r = scaled_gap(&centers, &ends, splat(shrink));
            float *const to[3] = {out->r[k][0], out->r[k][1], out->r[k][2]};
            fstore(to[0] + first, r.x);
            fstore(to[1] + first, r.y);
            fstore(to[2] + first, r.z);
            fvec square = square_of(r);
            const unsigned far = true_bits(square >= reach);
            if (far) {
                cross_faces(scene, atoms, k, far << first, shrink, out->r[k]);
                square = square_of(load_triple(to, (size_t)first));
            }
            most = greater(square, most);
        }
        beyond |= true_bits(most >= reach) << first;
        *gapped |= true_bits(most > fsplat(GAP * GAP * d * d)) << first;
    }
    return beyond;
}

/* The map's stretch along its own rotation, which vibration does not bias. In a cubic crystal the
 * two are the same. */
INLINE void measure_sizes(bool hexagonal, const mwm_shell_fits *fits, int first, fvec *width,
                          fvec *height) {
    fvec all = {0}, along_c = {0};
    for (int a = 0; a < 3; a++) {
        fvec mapped = {0}, turned = {0};
        for (int b = 0; b < 3; b++) {
            const fvec map = fload(fits->map[a][b] + first),
                       rotation = fload(fits->rotation[a][b] + first);
            all += map * rotation;
            mapped += map;
            turned += rotation;
        }
        along_c += mapped * turned;
    }
    *width = *height = (hexagonal ? along_c : all) / 3;
    if (hexagonal) *width = (all - *height) / 2;
}

static void add_sizes(const mwm_scene *scene, double shrink, const mwm_shell_fits *fits,
                      unsigned lanes, double *sums) {
    const fvec parts = fsplat(MWM_PARTS_OF_D / (scene->spacing * shrink));
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        fvec width, height;
        measure_sizes(mwm_is_hexagonal(scene->crystal), fits, first, &width, &height);
        const nvec counted = ((nvec)splat_word(lanes >> first) & 1 << word_numbers()) != 0;
        sums[MWM_FITTED] -= total_of(counted);
        sums[MWM_STRAINED] -=
            total_of(counted & (fload(fits->strain + first) > fsplat(MUCH_STRAIN)));
        sums[MWM_WIDTH] += total_of(truncated(only_if(counted, parts * width + 0.5F)));
        sums[MWM_HEIGHT] += total_of(truncated(only_if(counted, parts * height + 0.5F)));
    }
}

/* Two elements to a word. The last is alone in its word. */
INLINE void pack_rotations(const mwm_shell_fits *fits, uint32_t pairs[5][MWM_BATCH]) {
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        wvec whole[10] = {{0}};
        /* The shift leaves the nearest whole number in the low bits. */
        for (int k = 0; k < 9; k++)
            whole[k] =
                (wvec)(fload(fits->rotation[k / 3][k % 3] + first) * fsplat(1 / MWM_TURN_UNIT) +
                       0x1.8p23F);
        for (size_t k = 0; k < 5; k++)
            store_words(pairs[k] + first, (whole[2 * k] & 0xffff) | whole[2 * k + 1] << 16);
    }
}

INLINE void keep_rotation(const uint32_t pairs[5][MWM_BATCH], int lane, mwm_local_lattice *local) {
#pragma GCC unroll 9
    for (int k = 0; k < 9; k++)
        local->rotation[k / 3][k % 3] = (int16_t)(pairs[k / 2][lane] >> 16 * (k % 2));
}

static void keep_fits(const mwm_scene *scene, const mwm_shell *shell, const uint32_t *atoms,
                      const mwm_shell_fits *fits, unsigned lanes) {
    uint32_t pairs[5][MWM_BATCH];
    pack_rotations(fits, pairs);
    const int size = shell->size;
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        mwm_local_lattice *local = &scene->locals[atoms[lane]];
        uint32_t found[MWM_MAX_BONDS];
        memcpy(found, local->bonds, sizeof found);
#pragma GCC unroll 14
        for (int k = 0; k < MWM_MAX_SHELL; k++)
            if (k < 12 || k < size) local->bonds[fits->place[k][lane]] = found[k];
        local->crystal = (uint8_t)shell->crystal;
        keep_rotation((const uint32_t (*)[MWM_BATCH])pairs, lane, local);
    }
}

static size_t fit_atoms(const mwm_scene *scene, const mwm_shell *shell, uint32_t *atoms,
                        size_t count, double sums[MWM_SIZE_SUMS]) {
    const double shrink = mwm_shrink_for(scene->spacing);
    size_t left = 0;
    for (size_t first = 0; first < count; first += MWM_BATCH) {
        const int used = count - first < MWM_BATCH ? (int)(count - first) : MWM_BATCH;
        uint32_t batch[MWM_BATCH];
        unsigned owned = 0;
        for (int lane = 0; lane < MWM_BATCH; lane++) {
            batch[lane] = atoms[first + (size_t)(lane < used ? lane : 0)];
            owned |= (unsigned)(batch[lane] < scene->owned) << lane;
        }
        mwm_neighbors neighbors;
        mwm_shell_fits fits;
        unsigned gapped = 0;
        const unsigned beyond = gather(scene, batch, shell->size, shrink, &neighbors, &gapped),
                       fitting =
                           ~beyond &
                           MWM_FOR_THIS_ISA(mwm_fit_kernels).fit(shell, &neighbors, used, &fits);
        keep_fits(scene, shell, batch, &fits, fitting);
        if (sums) add_sizes(scene, shrink, &fits, fitting & owned, sums);
        for (unsigned lanes = ~fitting & ((1U << used) - 1); lanes; lanes &= lanes - 1) {
            const uint32_t atom = batch[__builtin_ctz(lanes)];
            if (beyond & lanes & -lanes)
                memset(scene->locals[atom].bonds, 0xff, sizeof scene->locals->bonds);
            else if (!(gapped & lanes & -lanes))
                atoms[left++] = atom;
        }
    }
    return left;
}

/* Returns the lanes whose axes lie within half of what two aligned ones may differ by. */
INLINE unsigned judge_patch(const mwm_pattern *pattern, const mwm_shell_fits *fits,
                            double sizes[MWM_BATCH]) {
    unsigned near = 0;
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
        fvec bend = {0}, width, height;
        for (int k = 0; k < 9; k++) {
            const fvec gap =
                fload(fits->rotation[k / 3][k % 3] + first) - pattern->rotation[k / 3][k % 3];
            bend += gap * gap;
        }
        near |= true_bits(bend < fsplat(0.23 * MWM_ALIGNED_BEND)) << first;
        measure_sizes(false, fits, first, &width, &height);
        const double grow = 1 / pattern->shrink;
        for (int lane = 0; lane < WORDS; lane++) sizes[first + lane] = height[lane] * grow;
    }
    return near;
}

INLINE unsigned fit_lanes(int size, const mwm_shell *shell, const mwm_pattern *pattern,
                          const mwm_shells *shells, mwm_local_lattice *locals, double *sizes) {
    const mwm_batch *batch = &shells->batch;
    for (int lane = 0; lane < batch->count; lane++) {
        __builtin_prefetch(&locals[batch->atoms[lane]], 1);
        __builtin_prefetch(&locals[batch->atoms[lane]].bonds[MWM_MAX_BONDS - 1], 1);
    }
    mwm_neighbors neighbors;
    mwm_shell_fits fits;
    const vec shrink = splat(pattern->shrink);
    for (int k = 0; k < size; k++)
        for (int d = 0; d < 3; d++)
            for (int first = 0; first < MWM_BATCH; first += WORDS) {
                const double *r = batch->r[pattern->sources[k]][d] + first;
                fstore(neighbors.r[k][d] + first,
                       narrowed(load(r) * shrink, load(r + LANES) * shrink));
            }
    unsigned fitting = MWM_FOR_THIS_ISA(mwm_fit_kernels).fit_in_order(shell, &neighbors, &fits);
    fitting &= judge_patch(pattern, &fits, sizes);
    uint32_t pairs[5][MWM_BATCH];
    pack_rotations(&fits, pairs);
    size_t sources[MWM_MAX_SHELL];
    for (int k = 0; k < size; k++) sources[k] = pattern->sources[k];
    const uint32_t *ids = shells->ids;
    for (int lane = 0, count = batch->count; lane < count; lane++) {
        mwm_local_lattice *local = &locals[batch->atoms[lane]];
        mwm_start_local(local, size);
        if (fitting >> lane & 1) {
            keep_rotation((const uint32_t (*)[MWM_BATCH])pairs, lane, local);
            local->crystal = (uint8_t)shell->crystal;
        }
#pragma GCC unroll 14
        for (int k = 0; k < size; k++)
            local->bonds[k] = ids[shells->points[lane][sources[k]]] & MWM_INDEX;
    }
    return fitting;
}

static unsigned fit_patch(const mwm_shell *shell, const mwm_pattern *pattern,
                          const mwm_shells *shells, mwm_local_lattice *locals,
                          double sizes[MWM_BATCH]) {
    return shell->size == 12 ? fit_lanes(12, shell, pattern, shells, locals, sizes)
                             : fit_lanes(MWM_MAX_SHELL, shell, pattern, shells, locals, sizes);
}

const mwm_shell_kernels MWM_FOR_THIS_ISA(mwm_shell_kernels) = {fit_atoms, fit_patch};
