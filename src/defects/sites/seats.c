/* Gives each atom the site that it is nearest to, in the lattice around it.
 *
 * A voter nearby proposes a lattice, and that is fitted to all atoms around. Beside a twin or a
 * fault voters propose several, and the one that best explains the nearest atoms wins. */
#include "seats.h"

#include "defects/clusters/flags.h"
#include "site_kernels.h"

#include <stdlib.h>

/* In units. */
#define AROUND 2.38         /* the atoms that are fitted lie this near ... */
#define FURTHEST_VOTER 3.6  /* ... and a voter this near */
#define FULLEST_SURFACE 0.7 /* of the atoms that the crystal has there */
/* In bonds. */
#define NO_FIT 0.4
#define ROUGH 0.1 /* a misfit above which one step of fitting is too few */
/* An atom off its site needs this share of those around on theirs, or it may lie in a melt. */
#define ENCLOSED 0.75

enum { MOST_LATTICES = 4, PIECE = 512, NO_VOTER = UINT8_MAX };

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
    const mwm_site_kernels *kernels;
    mwm_scales scales;
    const double *x;
    mwm_array hits, frames;
    /* The atoms that are fitted, and after them any further voters. */
    size_t fitted, count;
    mwm_hit around[MWM_MOST_AROUND];
    mwm_places places;
    double squares[MWM_MOST_AROUND + MWM_BATCH]; /* from the sites of the latest lattice */
    uint8_t
        explained[MWM_MOST_AROUND]; /* a bit for each crystal of which a lattice has it on a site */
    mwm_sites tried[MOST_LATTICES];
    bool failed;
} worker;

/* Adds the atoms within so many units, or only the voters. False if they are too many. */
static bool look(worker *w, double units, bool for_voters) {
    const double d = w->scene->spacing, per_unit = 1 / (d * MWM_PLACE_UNIT);
    w->failed |= !mwm_ball(&w->scene->balls, w->x, units * w->scales.unit * d, &w->hits);
    const mwm_hit *hits = w->hits.memory.data;
    size_t count = w->count;
    for (size_t k = 0; k < w->hits.count; k++) {
        if (for_voters && !mwm_is_on_lattice(w->scene, hits[k].point)) continue;
        if (count == MWM_MOST_AROUND) return false;
        const double *x = mwm_position(w->scene, hits[k].point);
        for (int axis = 0; axis < 3; axis++)
            w->places.x[axis][count] =
                MWM_PLACE_UNIT * mwm_round((x[axis] - w->x[axis]) * per_unit);
        w->explained[count] = mwm_is_on_lattice(w->scene, hits[k].point) ? 0 : NO_VOTER;
        w->around[count++] = hits[k];
    }
    w->count = count;
    return !w->failed;
}

/* Of the lattice that a voter proposes. */
static cspmwm_crystal crystal_of(const mwm_scene *scene, size_t voter) {
    const cspmwm_crystal shell = (cspmwm_crystal)scene->locals[voter].crystal;
    if (!mwm_inner_neighbors(scene->crystal)) return shell;
    return shell == CSPMWM_FCC ? CSPMWM_DIAMOND : CSPMWM_WURTZITE;
}

/* The place of the nearest voter that proposes something new, or the count. */
static size_t next_voter(const worker *w) {
    size_t best = w->count;
    double least = HUGE_VAL;
    for (size_t k = 0; k < w->count; k++) {
        if (w->explained[k] == NO_VOTER || w->around[k].square >= least) continue;
        if (w->explained[k] &&
            w->explained[k] >>
                    crystal_of(w->scene, mwm_bonded_point(w->scene, w->around[k].point)) &
                1)
            continue;
        best = k;
        least = w->around[k].square;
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
static double misfit_of(worker *w, const mwm_sites *sites, int *off) {
    const double sight = w->scales.sight * w->scene->spacing;
    w->kernels->measure(sites, &w->places, w->count, w->squares);
    double misfit = 0;
    *off = 0;
    for (size_t k = 0; k < w->count; k++) {
        const double square = w->squares[k], seen = w->around[k].square < sight * sight;
        misfit += seen * mwm_min(square, NO_FIT * NO_FIT);
        *off += (int)seen & (square > MWM_ON_SITE * MWM_ON_SITE);
        w->explained[k] |= (uint8_t)((square < NO_FIT * NO_FIT) << sites->crystal);
    }
    return misfit;
}

static void refit(const worker *w, mwm_sites *sites) {
    mwm_site_sums sums;
    w->kernels->add_up(sites, &w->places, w->fitted, &sums);
    mwm_sites_adjust(sites, &sums);
}

static const mwm_sites *best_lattice(worker *w) {
    mwm_sites *best = NULL;
    double least = HUGE_VAL;
    size_t voter = next_voter(w);
    if (voter == w->count) {
        if (!look(w, FURTHEST_VOTER, true)) return NULL;
        voter = next_voter(w);
    }
    for (mwm_sites *sites = w->tried; voter < w->count; sites++) {
        const double x[3] = {w->places.x[0][voter], w->places.x[1][voter], w->places.x[2][voter]};
        mwm_sites_of_voter(w->scene, mwm_bonded_point(w->scene, w->around[voter].point), x, sites);
        /* In an open lattice the next shell is near enough to fill a gap in a voter's, and warp it.
         */
        if (mwm_inner_neighbors(sites->crystal)) refit(w, sites);
        int off = 0;
        const double misfit = misfit_of(w, sites, &off);
        best = misfit < least ? sites : best;
        least = mwm_min(misfit, least);
        voter = off && sites + 1 < w->tried + MOST_LATTICES ? next_voter(w) : w->count;
    }
    for (int left = least > ROUGH ? 2 : 1; best && left; left--) refit(w, best);
    return best;
}

static bool is_enclosed(worker *w, const mwm_sites *sites) {
    w->kernels->measure(sites, &w->places, w->fitted, w->squares);
    size_t on = 0;
    for (size_t k = 0; k < w->fitted; k++) on += w->squares[k] < MWM_ON_SITE * MWM_ON_SITE;
    return (double)on > ENCLOSED * (double)w->fitted;
}

static mwm_seating seat_atom(worker *w, size_t atom, mwm_seat *seat) {
    if (w->scene->borders[atom]) return MWM_AT_ODDS;
    w->x = mwm_position(w->scene, atom);
    w->count = 0;
    if (!look(w, AROUND, false) ||
        (double)w->count < FULLEST_SURFACE * 5.924 * AROUND * AROUND * AROUND)
        return MWM_ADRIFT;
    w->fitted = w->count;

    const mwm_sites *sites = best_lattice(w);
    if (!sites) return MWM_ADRIFT;
    const mwm_site site = mwm_nearest_site(sites, ORIGIN);
    if (site.square > MWM_ON_SITE * MWM_ON_SITE && !is_enclosed(w, sites)) return MWM_ADRIFT;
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
        if (!mwm_is_on_lattice(w->scene, atom)) seat->seating = (uint8_t)seat_atom(w, atom, seat);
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
        w->kernels = MWM_FOR_ISA(mwm_site_kernels, scene->balls.isa);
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
    }
    if (scene->threads > 1) mwm_sort(frames, sizeof(mwm_frame), by_atom);
    free(workers);
    return status;
}
