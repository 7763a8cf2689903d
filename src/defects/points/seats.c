/* Gives each atom the site that it is nearest to, in the lattice around it.
 *
 * A voter nearby proposes a lattice, and that is fitted to all atoms around. Beside a twin or a
 * fault voters propose several, and the one that best explains the nearest atoms wins. */
#include "seats.h"

#include "defects/clusters/flags.h"

#include <stdlib.h>

/* In units. */
#define AROUND 2.38         /* the atoms that are fitted lie this near ... */
#define FURTHEST_VOTER 3.6  /* ... and a voter this near */
#define FULLEST_SURFACE 0.7 /* of the atoms that the crystal has there */
/* In bonds. */
#define ON_SITE 0.27
#define NO_FIT 0.4
#define ROUGH 0.1 /* a misfit above which one step of fitting is too few */
/* An atom off its site needs this share of those around on theirs, or it may lie in a melt. */
#define ENCLOSED 0.75

enum { MOST_LATTICES = 4, PIECE = 512 };

static const double ORIGIN[3] = {0};

mwm_scales mwm_scales_of(cspmwm_crystal crystal) {
    return mwm_inner_neighbors(crystal) ? (mwm_scales){0.6124, 0.8, 4, 1.09, 0.7937}
           : crystal == CSPMWM_BCC      ? (mwm_scales){1, 1.39, 14, 1.39, 1.0287}
                                        : (mwm_scales){1, 1.2, 12, 1.2, 1};
}

static const double BONDS[4][3] = {
    {-0.25, -0.25, -0.25}, {-0.25, 0.25, 0.25}, {0.25, -0.25, 0.25}, {0.25, 0.25, -0.25}};

static mwm_matrix map_of(const mwm_frame *frame) {
    mwm_matrix map;
    for (int d = 0; d < 3; d++)
        for (int k = 0; k < 3; k++) map.row[d][k] = frame->map[d][k];
    return map;
}

int mwm_places_in_sight(const mwm_frame *frame, double places[MWM_MOST_IN_SIGHT][3]) {
    const cspmwm_crystal crystal = (cspmwm_crystal)frame->crystal;
    const mwm_shell *shell = mwm_shell_of(crystal);
    const mwm_matrix map = map_of(frame);
    int count = 0;
    for (size_t k = 0; k < mwm_inner_neighbors(crystal); k++)
        mwm_apply(&map, BONDS[k], places[count++]);
    for (int k = 0; k < shell->size; k++) mwm_apply(&map, shell->vectors[k], places[count++]);
    /* Beyond a layer of wurtzite, an atom lies straight opposite the bond that crosses the layers.
     */
    for (size_t k = 0; k < (crystal == CSPMWM_WURTZITE ? 1 : mwm_inner_neighbors(crystal));
         k++, count++)
        for (int d = 0; d < 3; d++) places[count][d] = -5.0 / 3 * places[k][d];
    return count;
}

void mwm_sites_of_frame(const mwm_frame *frame, mwm_sites *sites) {
    const mwm_matrix map = map_of(frame);
    double bond[3];
    mwm_apply(&map, BONDS[0], bond);
    mwm_sites_from_map(sites, (cspmwm_crystal)frame->crystal, &map, ORIGIN, bond);
}

/* One thread's. Places are from the atom at hand, in d. */
typedef struct {
    const mwm_scene *scene;
    mwm_scales scales;
    const double *x;
    mwm_array hits, around, frames;
    mwm_sites tried[MOST_LATTICES];
    int tried_count;
    bool failed;
} worker;

static bool is_voter(const mwm_scene *scene, size_t point) {
    return mwm_is_on_lattice(&scene->locals[point]);
}

static void place_of(const worker *w, size_t point, double r[3]) {
    mwm_subtract(mwm_position(w->scene, point), w->x, r);
    for (int d = 0; d < 3; d++) r[d] /= w->scene->spacing;
}

static void look(worker *w, double units) {
    const double radius = units * w->scales.unit * w->scene->spacing;
    w->failed |= !mwm_ball(&w->scene->balls, w->x, radius, &w->hits);
}

/* Of the lattice that a voter proposes. */
static cspmwm_crystal crystal_of(const mwm_scene *scene, size_t voter) {
    const cspmwm_crystal shell = (cspmwm_crystal)scene->locals[voter].crystal;
    if (!mwm_inner_neighbors(scene->crystal)) return shell;
    return shell == CSPMWM_FCC ? CSPMWM_DIAMOND : CSPMWM_WURTZITE;
}

static bool has_been_tried(const worker *w, size_t point, cspmwm_crystal crystal) {
    double r[3];
    place_of(w, point, r);
    for (const mwm_sites *sites = w->tried; sites < w->tried + w->tried_count; sites++)
        if (sites->crystal == crystal && mwm_close_site(sites, r).square < NO_FIT * NO_FIT)
            return true;
    return false;
}

/* The nearest of the hits that proposes something new, or NULL. */
static const mwm_hit *next_voter(const worker *w) {
    const mwm_hit *hits = w->hits.memory.data, *best = NULL;
    for (const mwm_hit *hit = hits; hit < hits + w->hits.count; hit++) {
        if (best && hit->square >= best->square) continue;
        const size_t point = mwm_bonded_point(w->scene, hit->point);
        const cspmwm_crystal crystal = crystal_of(w->scene, point);
        if (is_voter(w->scene, point) && !has_been_tried(w, hit->point, crystal)) best = hit;
    }
    return best;
}

/* By least squares over the voter's shell, whose moments are the same in every direction. */
void mwm_sites_of_voter(const mwm_scene *scene, size_t voter, const double x[3], mwm_sites *sites) {
    const mwm_local_lattice *local = &scene->locals[voter];
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)local->crystal);
    const double weight = (shell->crystal == CSPMWM_BCC ? 0.25 : 0.5) / scene->spacing;
    mwm_matrix map = {{{0}}};
    double r[3];
    for (int k = 0; k < shell->size; k++) {
        mwm_bond_vector(scene, voter, local->bonds[k], r);
        mwm_add_outer(&map, weight, r, shell->vectors[k]);
    }
    if (mwm_inner_neighbors(scene->crystal)) {
        mwm_bond_vector(scene, voter, local->bonds[shell->size], r);
        for (int d = 0; d < 3; d++) r[d] /= scene->spacing;
    }
    mwm_sites_from_map(sites, crystal_of(scene, voter), &map, x, r);
}

/* How badly the lattice explains the atom and its neighbours. *off: how many it leaves off site. */
static double misfit_of(const worker *w, const mwm_sites *sites, int *off) {
    const double (*around)[3] = w->around.memory.data;
    double misfit = 0;
    *off = 0;
    for (size_t k = 0; k < w->around.count; k++) {
        if (mwm_dot(around[k], around[k]) > w->scales.sight * w->scales.sight) continue;
        const double square = mwm_close_site(sites, around[k]).square;
        misfit += mwm_min(square, NO_FIT * NO_FIT);
        *off += square > ON_SITE * ON_SITE;
    }
    return misfit;
}

static const mwm_sites *best_lattice(worker *w) {
    mwm_sites *best = NULL;
    double least = HUGE_VAL;
    w->tried_count = 0;
    if (!next_voter(w)) look(w, FURTHEST_VOTER);
    for (int off = 1; off && w->tried_count < MOST_LATTICES;) {
        const mwm_hit *voter = next_voter(w);
        if (!voter) break;
        mwm_sites *sites = &w->tried[w->tried_count++];
        double x[3];
        place_of(w, voter->point, x);
        mwm_sites_of_voter(w->scene, mwm_bonded_point(w->scene, voter->point), x, sites);
        /* In an open lattice the next shell is near enough to fill a gap in a voter's, and warp it.
         */
        if (mwm_inner_neighbors(sites->crystal))
            mwm_sites_refit(sites, w->around.memory.data, w->around.count, INFINITY);
        const double misfit = misfit_of(w, sites, &off);
        best = misfit < least ? sites : best;
        least = mwm_min(misfit, least);
    }
    for (int left = least > ROUGH ? 2 : 1; best && left; left--)
        mwm_sites_refit(best, w->around.memory.data, w->around.count, INFINITY);
    return best;
}

static bool is_enclosed(const worker *w, const mwm_sites *sites) {
    const double (*around)[3] = w->around.memory.data;
    size_t on = 0;
    for (size_t k = 0; k < w->around.count; k++)
        on += mwm_close_site(sites, around[k]).square < ON_SITE * ON_SITE;
    return (double)on > ENCLOSED * (double)w->around.count;
}

static mwm_seating seat_atom(worker *w, size_t atom, mwm_seat *seat) {
    w->x = mwm_position(w->scene, atom);
    look(w, AROUND);
    if ((double)w->hits.count < FULLEST_SURFACE * 5.924 * AROUND * AROUND * AROUND)
        return MWM_ADRIFT;
    double (*around)[3] = mwm_reserve(&w->around.memory, w->hits.count, sizeof *around);
    w->failed |= !around;
    if (w->failed) return MWM_ADRIFT;
    w->around.count = w->hits.count;
    for (size_t k = 0; k < w->hits.count; k++)
        place_of(w, ((const mwm_hit *)w->hits.memory.data)[k].point, around[k]);

    const mwm_sites *sites = best_lattice(w);
    if (!sites) return MWM_ADRIFT;
    const mwm_site site = mwm_nearest_site(sites, ORIGIN);
    if (site.square > ON_SITE * ON_SITE && !is_enclosed(w, sites)) return MWM_ADRIFT;
    double offset[3];
    mwm_site_position(sites, &site, offset);
    const mwm_matrix map = mwm_map_at(sites, &site);
    mwm_frame frame = {(uint32_t)atom, (uint8_t)sites->crystal, {{0}}};
    for (int d = 0; d < 3; d++) {
        seat->offset[d] = (float)offset[d];
        for (int k = 0; k < 3; k++) frame.map[d][k] = (float)map.row[d][k];
    }
    w->failed |= !mwm_push(&w->frames, &frame, sizeof frame);
    return MWM_SEATED;
}

typedef struct {
    worker *workers;
    const mwm_atoms *atoms;
    mwm_seat *seats;
} job;

static cspmwm_status seat_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    worker *w = &j->workers[thread];
    for (size_t atom = begin; atom < end; atom++) {
        mwm_seat *seat = &j->seats[atom];
        *seat = (mwm_seat){.id = mwm_id_of(j->atoms, atom), .seating = MWM_VOTER};
        if (!mwm_is_neighbor(w->scene, atom)) continue;
        if (!is_voter(w->scene, atom)) seat->seating = (uint8_t)seat_atom(w, atom, seat);
    }
    return w->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

static int by_atom(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_frame *)a)->atom, ((const mwm_frame *)b)->atom);
}

const mwm_frame *mwm_frame_of(const mwm_array *frames, size_t atom) {
    const mwm_frame key = {.atom = (uint32_t)atom};
    return bsearch(&key, frames->memory.data, frames->count, sizeof key, by_atom);
}

cspmwm_status mwm_seat_atoms(const mwm_scene *scene, const mwm_atoms *atoms, mwm_seat *seats,
                             mwm_array *frames) {
    const int threads = scene->threads;
    worker *workers = calloc((size_t)threads, sizeof *workers);
    if (!workers) return CSPMWM_ERROR_MEMORY;
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        w->scene = scene;
        w->scales = mwm_scales_of(scene->crystal);
    }
    cspmwm_status status =
        mwm_parallel(threads, scene->owned, PIECE, seat_piece, &(job){workers, atoms, seats});
    *frames = workers->frames;
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        if (thread > 0 &&
            !mwm_append_all(frames, w->frames.memory.data, w->frames.count, sizeof(mwm_frame)))
            status = CSPMWM_ERROR_MEMORY;
        if (thread > 0) mwm_clear(&w->frames);
        mwm_clear(&w->hits);
        mwm_clear(&w->around);
    }
    if (scene->threads > 1) mwm_sort(frames, sizeof(mwm_frame), by_atom);
    free(workers);
    return status;
}
