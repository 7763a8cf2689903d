/* From atoms' bonds to the fit, and from the fit to their local lattices, one atom per lane. */
#include "shell_kernels.h"

#include "base/simd_triples.h"
#include "fit_kernels.h"

/* In d. Beside a vacancy, an atom of the next shell comes in, and can make the rest look like a
 * fault. */
#define GAP 1.33

static __attribute__((noinline)) void cross_faces(const mwm_scene *scene, const uint32_t *atoms,
                                                  int bond, unsigned lanes, float r[3][MWM_BATCH]) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        double shortest[3];
        mwm_bond_vector(scene, atoms[lane], scene->locals[atoms[lane]].bonds[bond], shortest);
        for (int d = 0; d < 3; d++) r[d][lane] = (float)(shortest[d] * (1 / scene->spacing));
    }
}

/* Returns the lanes in which a neighbour is out of reach. gapped: those in which one lies beyond
 * GAP. */
static unsigned gather(const mwm_scene *scene, const uint32_t atoms[MWM_BATCH], int n,
                       mwm_neighbors *out, unsigned *gapped) {
    const double *positions = scene->system.positions;
    const vec per_d = splat(1 / scene->spacing);
    const fvec reach = fsplat(MWM_SHELL_REACH * MWM_SHELL_REACH);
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
            const triple r = scaled_gap(&centers, &ends, per_d);
            float *const to[3] = {out->r[k][0], out->r[k][1], out->r[k][2]};
            fstore(to[0] + first, r.x);
            fstore(to[1] + first, r.y);
            fstore(to[2] + first, r.z);
            fvec square = square_of(r);
            const unsigned far = true_bits(square >= reach);
            if (far) {
                cross_faces(scene, atoms, k, far << first, out->r[k]);
                square = square_of(load_triple(to, (size_t)first));
            }
            most = greater(square, most);
        }
        beyond |= true_bits(most >= reach) << first;
        *gapped |= true_bits(most > fsplat(GAP * GAP)) << first;
    }
    return beyond;
}

/* The map's stretch along its own rotation, which vibration does not bias. */
static void add_sizes(bool hexagonal, const mwm_shell_fits *fits, unsigned lanes, double *sums) {
    for (int first = 0; first < MWM_BATCH; first += WORDS) {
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
        const nvec counted = ((nvec)splat_word(lanes >> first) & 1 << word_numbers()) != 0;
        const fvec height = (hexagonal ? along_c : all) / 3, parts = fsplat(MWM_PARTS_OF_D);
        sums[MWM_FITTED] -= total_of(counted);
        sums[MWM_WIDTH] += total_of(truncated(only_if(counted, parts * (all - height) / 2 + 0.5F)));
        sums[MWM_HEIGHT] += total_of(truncated(only_if(counted, parts * height + 0.5F)));
    }
}

static void keep_fits(const mwm_scene *scene, const mwm_shell *shell, const uint32_t *atoms,
                      const mwm_shell_fits *fits, unsigned lanes) {
    uint32_t whole[9][MWM_BATCH];
    for (int k = 0; k < 9; k++)
        for (int first = 0; first < MWM_BATCH; first += WORDS) {
            const fvec element = fload(fits->rotation[k / 3][k % 3] + first);
            /* The shift leaves the nearest whole number in the low bits. */
            store_words(whole[k] + first, (wvec)(element * fsplat(1 / MWM_TURN_UNIT) + 0x1.8p23F));
        }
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
        for (int k = 0; k < 9; k++) local->rotation[k / 3][k % 3] = (int16_t)whole[k][lane];
    }
}

static size_t fit_atoms(const mwm_scene *scene, const mwm_shell *shell, uint32_t *atoms,
                        size_t count, double sums[MWM_SIZE_SUMS]) {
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
        const unsigned beyond = gather(scene, batch, shell->size, &neighbors, &gapped),
                       fitting =
                           ~beyond &
                           MWM_FOR_THIS_ISA(mwm_fit_kernels).fit(shell, &neighbors, used, &fits);
        keep_fits(scene, shell, batch, &fits, fitting);
        if (sums) add_sizes(mwm_is_hexagonal(scene->crystal), &fits, fitting & owned, sums);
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

const mwm_shell_kernels MWM_FOR_THIS_ISA(mwm_shell_kernels) = {fit_atoms};
