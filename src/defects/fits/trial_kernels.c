/* Each place of a shell takes the nearest atom, one place per vector lane. Least squares then give
 * the map, and the places take their atoms again. A place may stay empty. */
#include "trial_kernels.h"

#include "base/affine.h"
#include "base/simd_triples.h"

#include <string.h>

/* Whatever is summed over the places is first rounded to this, so that the order is nothing to it.
 */
#define GRID 0x1p-17

typedef struct {
    uint32_t taken; /* a bit for each place */
    uint32_t atoms[MWM_MAX_SHELL];
    triple real[MWM_MAX_SHELL / WORDS]; /* of those, or 0 */
} pairing;

INLINE triple ideal_at(const mwm_site *site, int first) {
    return (triple){fload(site->vectors[0] + first), fload(site->vectors[1] + first),
                    fload(site->vectors[2] + first)};
}

static void pair_up(const mwm_cloud *cloud, const mwm_site *site, const mwm_affine *affine,
                    double tolerance, pairing *out) {
    const mwm_cloud c = *cloud;
    const triple rows[3] = {splat_triple(affine->map.row[0]), splat_triple(affine->map.row[1]),
                            splat_triple(affine->map.row[2])};
    out->taken = 0;
    for (int first = 0; first < site->size; first += WORDS) {
        const triple at =
            plus(projected(ideal_at(site, first), rows), splat_triple(affine->origin));
        fvec least = only_if(word_numbers() < site->size - first, fsplat(tolerance * tolerance));
        nvec best = (nvec)splat_word(MWM_NO_POINT), place = {0};
        for (size_t k = 0; k < c.count; k++, place += 1) {
            const fvec square =
                square_of((triple){at.x - c.x[0][k], at.y - c.x[1][k], at.z - c.x[2][k]});
            best = (nvec)either(square < least, (fvec)place, (fvec)best);
            least = lesser(square, least);
        }
        store_words(out->atoms + first, (wvec)best);
        out->taken |= true_bits(best >= 0) << first;
        /* The padding is at 0. */
        const nvec k = (nvec)either(best >= 0, (fvec)best, (fvec)splat_word((uint32_t)c.count));
        triple *real = &out->real[first / WORDS];
        for (int lane = 0; lane < WORDS; lane++) {
            real->x[lane] = c.x[0][k[lane]];
            real->y[lane] = c.x[1][k[lane]];
            real->z[lane] = c.x[2][k[lane]];
        }
    }
}

static mwm_affine solve(const mwm_site *site, const pairing *pairs) {
    triple columns[4] = {{{0}, {0}, {0}}};
    for (int first = 0; first < site->size; first += WORDS) {
        const triple ideal = ideal_at(site, first), real = pairs->real[first / WORDS];
        const fvec factors[4] = {ideal.x, ideal.y, ideal.z, fsplat(1)};
        for (int d = 0; d < 4; d++)
            columns[d] = plus(columns[d], rounded_triple(times(real, factors[d]), GRID));
    }
    mwm_affine_sums sums = site->sums;
    for (uint32_t left = ~pairs->taken & ((1U << site->size) - 1); left; left &= left - 1)
        mwm_add_positions(&sums, -1, site->places[__builtin_ctz(left)].vector,
                          (const double[3]){0});
    for (int d = 0; d < 4; d++) {
        const double total[3] = {exact_total(columns[d].x), exact_total(columns[d].y),
                                 exact_total(columns[d].z)};
        for (int i = 0; i < 3; i++) *(d < 3 ? &sums.cross.row[i][d] : &sums.real[i]) = total[i];
    }
    return mwm_solve_affine(sums);
}

/* Sets the largest square too. */
static double misfit_of(const mwm_site *site, const pairing *pairs, const mwm_affine *affine,
                        double *worst) {
    const triple rows[3] = {splat_triple(affine->map.row[0]), splat_triple(affine->map.row[1]),
                            splat_triple(affine->map.row[2])};
    fvec sum = {0}, most = {0};
    for (int first = 0; first < site->size; first += WORDS) {
        const triple at =
            plus(projected(ideal_at(site, first), rows), splat_triple(affine->origin));
        const fvec square =
            only_if((nvec)load_words(pairs->atoms + first) >= 0,
                    rounded_to(square_of(minus(at, pairs->real[first / WORDS])), GRID));
        sum += square;
        most = greater(square, most);
    }
    *worst = -least_float(-most)[0];
    return (mwm_dot(affine->origin, affine->origin) + exact_total(sum)) /
           mwm_count_bits(pairs->taken);
}

/* Returns the mean squared offset, or infinity if fewer than so many places get an atom. */
static double settle(const mwm_cloud *cloud, const mwm_site *site, double room, double on_site,
                     int least, mwm_affine *affine, pairing *pairs) {
    /* At first the atom itself stands for its site, so each place gets all the room that it has. */
    pair_up(cloud, site, affine, room, pairs);
    if (mwm_count_bits(pairs->taken) < least) return HUGE_VAL;
    *affine = solve(site, pairs);
    double worst = 0;
    const double square = misfit_of(site, pairs, affine, &worst);
    /* No other atom can be nearer to a place than one so near. */
    if (pairs->taken == (1U << site->size) - 1 && 4 * worst < room * room) return square;
    uint32_t before[MWM_MAX_SHELL];
    memcpy(before, pairs->atoms, sizeof before);
    pair_up(cloud, site, affine, on_site, pairs);
    if (mwm_count_bits(pairs->taken) < least) return HUGE_VAL;
    if (!memcmp(before, pairs->atoms, (size_t)site->size * sizeof *before)) return square;
    *affine = solve(site, pairs);
    return misfit_of(site, pairs, affine, &worst);
}

/* The radius is ideal, so that strain brings in no atom of the next shell. */
static int count_within(const mwm_cloud *cloud, const mwm_affine *affine, double radius) {
    const mwm_matrix back = mwm_inverse(&affine->map);
    const triple rows[3] = {splat_triple(back.row[0]), splat_triple(back.row[1]),
                            splat_triple(back.row[2])};
    int count = 0;
    for (size_t k = 0; k < cloud->count; k += WORDS) {
        const triple ideal =
            projected(minus(load_triple(cloud->x, k), splat_triple(affine->origin)), rows);
        count += (int)word_count(true_bits((square_of(ideal) < fsplat(radius * radius)) &
                                           (fload(cloud->squares + k) < fsplat(INFINITY))));
    }
    return count;
}

static double size_of(const mwm_matrix *map) {
    return sqrt(mwm_square_gap(map, &(mwm_matrix){{{0}}}) / 3);
}

/* Returns the strain. Newton's iteration gives the rotation. */
static double describe(const mwm_matrix *map, mwm_local_lattice *lattice) {
    const double size = size_of(map);
    lattice->inverted = mwm_determinant(map) < 0;
    const mwm_matrix shape = mwm_scaled(map, (lattice->inverted ? -1 : 1) / size);
    mwm_matrix rotation = shape;
    for (int round = 0; round < 2; round++) {
        const mwm_matrix inverse = mwm_inverse(&rotation);
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                rotation.row[i][j] = (rotation.row[i][j] + inverse.row[j][i]) / 2;
    }
    const double strain = mwm_square_gap(&shape, &rotation);
    if (!(MWM_ERROR_OF(0, strain) < MWM_MOST_ERROR)) return HUGE_VAL;
    lattice->orientation = mwm_packed(mwm_quaternion_of(&rotation));
    lattice->size = (float)(size * (1 - strain / 6));
    return strain;
}

static void try_axes(const mwm_cloud *cloud, const mwm_structure *structure, int site_number,
                     const mwm_matrix *axes, double looseness, mwm_found_fit *best) {
    const mwm_site *site = &structure->sites[site_number];
    const int least = site->size - site->size / MWM_LACKS_ONE_IN;
    const double size = size_of(axes),
                 on_site = mwm_min(looseness * MWM_ON_SITE, 0.5) * structure->bond * size;
    mwm_affine affine = {*axes, {0}};
    pairing pairs;
    memset(pairs.atoms, 0, sizeof pairs.atoms);
    const double square =
        settle(cloud, site, structure->bond * size / 2, on_site, least, &affine, &pairs);
    if (!(square < HUGE_VAL)) return;
    const int taken = mwm_count_bits(pairs.taken);
    /* A learned shell has no gap after it, and heat closes that of the others. */
    const int others = mwm_is_learned(structure) || looseness > 1
                           ? 0
                           : count_within(cloud, &affine,
                                          structure->reach + MWM_ON_SITE / 2 * structure->bond) -
                                 1 - taken,
              between = others > structure->strays ? others - structure->strays : 0;
    mwm_found_fit found = {.explains = between == 0};
    /* An atom between places may have been shaken off an empty one; any other does not belong. */
    if (taken - between < least || taken + between > site->size ||
        best->explains > found.explains || !(mwm_norm(affine.origin) < on_site))
        return;
    const double spacing = structure->is.spacing * size, misfit = square / (spacing * spacing);
    found.offsets = (float)(square * taken);
    const double strain = describe(&affine.map, &found.lattice);
    found.error = MWM_ERROR_OF(misfit, strain);
    found.lattice.is_rough = found.error >= MWM_SLIGHT_ERROR;
    found.lattice.is_shaken = mwm_is_shaken(structure, misfit);
    found.lattice.is_loose = looseness > 1 && found.error >= MWM_MOST_ERROR;
    found.lattice.is_strained = strain >= MWM_SLIGHT_STRAIN;
    /* Heat excuses no strain where a fault would then pass for the crystal, sheared. */
    const double excused = 1 / (looseness * looseness);
    if (!(MWM_ERROR_OF(misfit * excused, structure->fault ? strain : strain * excused) <
          (structure->fault ? MWM_MOST_ERROR : MWM_MOST_ERROR_UNRIVALLED)) ||
        (best->lattice.structure && best->explains == found.explains && found.error >= best->error))
        return;
    found.lattice.structure = (uint8_t)structure->number;
    found.lattice.site = (uint8_t)site_number;
    for (int k = 0; k < site->size; k++)
        found.bonds[k] = pairs.taken >> k & 1 ? cloud->points[pairs.atoms[k]] : MWM_NO_POINT;
    *best = found;
}

/* By counting those that are nearer. */
static int list_nearest(mwm_cloud *cloud, int most, uint32_t *places) {
    const mwm_cloud c = *cloud;
    float *keys = (float *)c.spare;
    for (size_t k = 0; k < c.count; k += WORDS) {
        const fvec square = fload(c.squares + k);
        fstore(keys + k,
               either(square > 0, leaning(square, load_triple(c.x, k)), fsplat(INFINITY)));
    }
    for (int k = 0; k < most; k++) places[k] = MWM_NO_POINT;
    int count = 0;
    for (size_t first = 0; first < c.count; first += WORDS) {
        const fvec own = fload(keys + first);
        nvec ranks = {0};
        for (size_t k = 0; k < c.count; k++) {
            float key = 0;
            memcpy(&key, c.spare + k, sizeof key);
            ranks -= key < own;
        }
        for (unsigned left = true_bits(own < fsplat(INFINITY)); left; left &= left - 1) {
            int rank = ranks[__builtin_ctz(left)];
            while (rank < most && places[rank] != MWM_NO_POINT) rank++;
            if (rank >= most) continue;
            places[rank] = (uint32_t)first + (uint32_t)__builtin_ctz(left);
            count++;
        }
    }
    return count;
}

const mwm_trial_kernels MWM_FOR_THIS_ISA(mwm_trial_kernels) = {try_axes, list_nearest};
