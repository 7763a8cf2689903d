/* Seats an atom from its neighbours alone, one of them per vector lane. Around a lone vacancy, that
 * spares each atom two searches. */
#include "gap_kernels.h"

#include "base/simd_triples.h"

/* In d. Anything rougher is left to the fit of a whole ball. */
#define FROM_PLACE 0.13 /* of a neighbour */
#define FROM_SITE 0.2   /* of the atom */
#define FROM_VOTER 0.3  /* of a neighbour, from where the voter's axes put it */
#define FINE 0x1p22     /* parts of d, which add up alike in any order */

enum { PARTS = MWM_MAX_BONDS / WORDS };

/* The neighbours of one atom. */
typedef struct {
    triple r[PARTS];      /* in d */
    triple sixths[PARTS]; /* their places in the shell */
    nvec near[PARTS];     /* the lanes in use */
    uint32_t points[MWM_MAX_BONDS], tags[MWM_MAX_BONDS];
    const mwm_scene *scene;
    const mwm_shell *shell;
    double adjacent;
    float places[MWM_MAX_SHELL][3]; /* in sixths */
    mwm_array hits;
    bool failed;
} ring;

/* Spare lanes get the atom itself. */
static bool list_neighbors(ring *g, uint32_t atom) {
    const mwm_scene *scene = g->scene;
    const int size = g->shell->size;
    const uint32_t *bonds = scene->locals[atom].bonds;
    for (int k = 0; k < MWM_MAX_BONDS; k++)
        g->points[k] = bonds[k] == MWM_NO_BOND ? atom : bonds[k];
    /* In bcc, the atom that would complete the shell is too far to be a bond. */
    if (bonds[0] == MWM_NO_BOND && scene->crystal == CSPMWM_BCC) {
        g->failed |= !mwm_ball(&scene->balls, mwm_position(scene, atom),
                               g->adjacent * scene->spacing, &g->hits);
        const mwm_hit *hits = g->hits.memory.data;
        for (int k = 0; k < size && g->hits.count == (size_t)size; k++)
            g->points[k] = (uint32_t)mwm_bonded_point(scene, hits[k].point);
    }
    int voters = 0;
    for (int k = 0; k < MWM_MAX_SHELL; k++)
        voters += (g->tags[k] = scene->tags[g->points[k]]) >= MWM_ON_LATTICE;
    return voters + MWM_MOST_BESIDE >= size;
}

static __attribute__((noinline)) void cross_faces(const ring *g, uint32_t atom, int first,
                                                  triple *r) {
    for (int lane = 0; lane < WORDS; lane++) {
        double v[3];
        mwm_bond_vector(g->scene, atom, g->points[first + lane], v);
        r->x[lane] = (float)(v[0] * (1 / g->scene->spacing));
        r->y[lane] = (float)(v[1] * (1 / g->scene->spacing));
        r->z[lane] = (float)(v[2] * (1 / g->scene->spacing));
    }
}

/* False unless just one is missing. */
INLINE bool measure_neighbors(ring *g, uint32_t atom) {
    wide_triple center;
    for (int d = 0; d < 3; d++)
        center.low[d] = center.high[d] = splat(mwm_position(g->scene, atom)[d]);
    unsigned count = 0;
    for (int part = 0, first = 0; part < PARTS; part++, first += WORDS) {
        const wide_triple ends = load_numbered(g->scene->system.positions, g->points + first);
        g->r[part] = scaled_gap(&center, &ends, splat(1 / g->scene->spacing));
        if (true_bits(square_of(g->r[part]) > fsplat(MWM_SHELL_REACH * MWM_SHELL_REACH)))
            cross_faces(g, atom, first, &g->r[part]);
        g->near[part] = (square_of(g->r[part]) < fsplat(g->adjacent * g->adjacent)) &
                        (load_words(g->points + first) != atom);
        count += word_count(true_bits(g->near[part]));
    }
    return count + 1 == (unsigned)g->shell->size;
}

/* The nearest with the crystal's own shell, or NULL. */
INLINE const mwm_local_lattice *find_voter(const ring *g) {
    fvec least = fsplat(INFINITY), place = fsplat(MWM_MAX_BONDS);
    for (int part = 0, first = 0; part < PARTS; part++, first += WORDS) {
        const nvec tags = (nvec)load_words(g->tags + first);
        const fvec square = leaning(square_of(g->r[part]), g->r[part]);
        const nvec nearer = g->near[part] & (square < least) & (tags >= MWM_ON_LATTICE) &
                            ((tags & (MWM_PER_BOND - 1)) == (int32_t)g->shell->crystal);
        least = either(nearer, square, least);
        place = either(nearer, to_floats(word_numbers() + first), place);
    }
    const size_t voter = place_of_least(least, place);
    return voter < MWM_MAX_BONDS ? &g->scene->locals[g->points[voter]] : NULL;
}

/* In a voter's axes, times a sign. Returns the place that stays empty, or -1. */
static int take_places(ring *g, const mwm_local_lattice *voter, double sign) {
    const double unit = 6 * g->shell->spacing;
    const fvec limit = fsplat(FROM_VOTER * FROM_VOTER * unit * unit);
    triple axes[3];
    for (int k = 0; k < 3; k++)
        axes[k] = times((triple){fsplat(voter->rotation[0][k]), fsplat(voter->rotation[1][k]),
                                 fsplat(voter->rotation[2][k])},
                        fsplat(sign * unit * MWM_TURN_UNIT));
    unsigned empty = (1U << g->shell->size) - 1;
    for (int part = 0; part < PARTS; part++) {
        const triple q = projected(g->r[part], axes);
        triple taken = {{0}, {0}, {0}};
        for (int k = 0; k < g->shell->size; k++) {
            const triple v = {g->places[k][0] - (fvec){0}, g->places[k][1] - (fvec){0},
                              g->places[k][2] - (fvec){0}};
            const nvec here = (square_of(minus(q, v)) < limit) & g->near[part];
            taken = plus(taken, triple_if(here, v));
            empty &= ~((unsigned)(true_bits(here) != 0) << k);
        }
        g->sixths[part] = taken;
    }
    return empty & (empty - 1) ? -1 : __builtin_ctz(empty);
}

/* By least squares. The shell's vectors add up to 0, and have the same moment along any axis. */
INLINE void fit_map(const ring *g, int empty, mwm_matrix *map, double site[3]) {
    nvec sums[3][4] = {{{0}}};
    for (int part = 0; part < PARTS; part++) {
        const triple r = triple_if(g->near[part], times(g->r[part], fsplat(FINE))),
                     v = g->sixths[part];
        const nvec x[3] = {truncated(r.x), truncated(r.y), truncated(r.z)},
                   place[3] = {truncated(v.x), truncated(v.y), truncated(v.z)};
        for (int a = 0; a < 3; a++) {
            for (int b = 0; b < 3; b++) sums[a][b] += x[a] * place[b];
            sums[a][3] += x[a];
        }
    }
    const double *missing = g->shell->vectors[empty], share = 1.0 / (g->shell->size - 1),
                 moment = g->shell->crystal == CSPMWM_BCC ? 4 : 2;
    mwm_matrix cross, inverse = mwm_identity();
    double mean[3];
    for (int a = 0; a < 3; a++) {
        mean[a] = total_of(sums[a][3]) * (share / FINE);
        for (int b = 0; b < 3; b++)
            cross.row[a][b] =
                (total_of(sums[a][b]) * (1 / (6 * FINE)) + mean[a] * missing[b]) * (1 / moment);
    }
    mwm_add_outer(&inverse, 1 / (moment / (1 + share) - mwm_dot(missing, missing)), missing,
                  missing);
    *map = mwm_product(&cross, &inverse);
    mwm_apply(map, missing, site);
    for (int d = 0; d < 3; d++) site[d] = mean[d] + share * site[d];
}

INLINE bool judge_fit(const ring *g, const mwm_matrix *map, const double site[3], mwm_gap *gap) {
    const double adjacent = g->adjacent * g->shell->spacing;
    const triple rows[3] = {splat_triple(map->row[0]), splat_triple(map->row[1]),
                            splat_triple(map->row[2])};
    unsigned astray = 0, beside = 0, bordering = 0;
    for (int part = 0, first = 0; part < PARTS; part++, first += WORDS) {
        const triple v = times(g->sixths[part], fsplat(1.0 / 6)),
                     error = minus(minus(g->r[part], splat_triple(site)), projected(v, rows));
        astray |= true_bits(g->near[part] & (square_of(error) > fsplat(FROM_PLACE * FROM_PLACE)));
        beside |= true_bits(g->near[part] & ((nvec)load_words(g->tags + first) < MWM_ON_LATTICE))
                  << first;
        bordering |= true_bits(g->near[part] &
                               (square_of(minus(v, splat_triple(g->shell->vectors[gap->place]))) <
                                fsplat(adjacent * adjacent)))
                     << first;
    }
    /* If a whole shell lies beside the gap, the neighbour has only strayed. */
    if (bordering & ~beside) return false;
    for (; beside && gap->beside_count < MWM_MOST_BESIDE; beside &= beside - 1) {
        gap->bordering |= (uint8_t)((bordering >> __builtin_ctz(beside) & 1) << gap->beside_count);
        gap->beside[gap->beside_count++] = g->points[__builtin_ctz(beside)];
    }
    return !astray && !beside && mwm_dot(site, site) < FROM_SITE * FROM_SITE;
}

static bool find_gap(ring *g, uint32_t atom, mwm_gap *gap) {
    if (!list_neighbors(g, atom) || !measure_neighbors(g, atom)) return false;
    const mwm_local_lattice *voter = find_voter(g);
    int empty = voter ? take_places(g, voter, 1) : -1;
    /* In hcp, the shells of the next layers are inverted. */
    if (voter && empty < 0 && g->shell->crystal == CSPMWM_HCP) empty = take_places(g, voter, -1);
    if (empty < 0) return false;
    mwm_matrix map;
    double site[3];
    fit_map(g, empty, &map, site);
    *gap = (mwm_gap){.atom = atom, .place = (uint8_t)empty};
    for (int d = 0; d < 3; d++) {
        gap->offset[d] = (float)site[d];
        for (int k = 0; k < 3; k++) gap->map[d][k] = (float)map.row[d][k];
    }
    return judge_fit(g, &map, site, gap);
}

static bool find_gaps(const mwm_scene *scene, double adjacent, const uint32_t *atoms, size_t count,
                      mwm_array *gaps) {
    enum { AHEAD = 3 };
    if (!count || mwm_inner_neighbors(scene->crystal)) return true;
    ring g = {.scene = scene, .shell = mwm_shell_of(scene->crystal), .adjacent = adjacent};
    for (int k = 0; k < g.shell->size; k++)
        for (int d = 0; d < 3; d++) g.places[k][d] = g.shell->sixths[k][d];
    for (size_t k = 0; k < count && !g.failed; k++) {
        mwm_fetch_ahead(scene, atoms, k, count);
        const uint32_t *soon = scene->locals[atoms[k + AHEAD < count ? k + AHEAD : k]].bonds;
        for (int m = 0; m < 12 && soon[0] != MWM_NO_BOND; m++)
            __builtin_prefetch(mwm_position(scene, soon[m]));
        mwm_gap gap;
        if (find_gap(&g, atoms[k], &gap)) g.failed |= !mwm_push(gaps, &gap, sizeof gap);
    }
    mwm_clear(&g.hits);
    return !g.failed;
}

const mwm_gap_kernels MWM_FOR_THIS_ISA(mwm_gap_kernels) = {find_gaps};
