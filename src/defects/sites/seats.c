/* Gives each atom the site that it is nearest to, in the lattice around it.
 *
 * A voter nearby proposes a lattice, and that is fitted to all atoms around. Beside a twin or a
 * fault voters propose several, and the one that best explains the nearest atoms wins. */
#include "seats.h"

#include "defects/crystal/surface.h"
#include "site_kernels.h"

#include <stdlib.h>

/* In units. */
#define AROUND 2.38         /* the atoms that are fitted lie this near ... */
#define FURTHEST_VOTER 3.6  /* ... and a voter this near */
#define FULLEST_SURFACE 0.7 /* of the atoms that the crystal has there */
/* In bonds. */
#define ROUGH 0.1 /* a misfit above which one step of fitting is too few */
/* An atom off its site needs this share of those around on theirs, or it may lie in a melt. */
#define ENCLOSED 0.75

enum { MOST_LATTICES = 4, PIECE = 1024 };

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

/* A voter's lattice. Several atoms ask for the same. */
enum { HEARD_BITS = 10 };
typedef struct {
    uint32_t voter; /* plus one */
    cspmwm_crystal crystal;
    mwm_matrix map;
    double bond[3];
} proposal;

/* One thread's. Places are from the atom at hand, in d. */
typedef struct {
    const mwm_scene *scene;
    const mwm_site_kernels *kernels;
    mwm_scales scales;
    const double *x;
    mwm_array *frames;         /* of the piece at hand */
    mwm_cloud around, further; /* the atoms that are fitted; voters, if none is among those */
    mwm_sites tried[MOST_LATTICES];
    proposal heard[1 << HEARD_BITS];
    bool failed;
} worker;

/* Takes the atoms within so many units. False if they are too many. */
static bool look(worker *w, double units, unsigned least_tag, mwm_cloud *cloud) {
    w->failed |= !mwm_ball_cloud(&w->scene->balls, w->x, units * w->scales.unit, least_tag, cloud);
    w->kernels->make_offers(cloud);
    return !w->failed && cloud->count <= MWM_MOST_AROUND;
}

/* Of the lattice that a voter proposes. */
static cspmwm_crystal crystal_of(const mwm_scene *scene, size_t voter) {
    const cspmwm_crystal shell = (cspmwm_crystal)scene->locals[voter].crystal;
    if (!mwm_inner_neighbors(scene->crystal)) return shell;
    return shell == CSPMWM_FCC ? CSPMWM_DIAMOND : CSPMWM_WURTZITE;
}

/* By least squares over the voter's shell, whose moments are the same in every direction. */
static void measure_voter(const mwm_scene *scene, size_t voter, proposal *p) {
    const mwm_local_lattice *local = &scene->locals[voter];
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)local->crystal);
    const double weight = (shell->crystal == CSPMWM_BCC ? 0.25 : 0.5) / scene->spacing;
    mwm_matrix map = {{{0}}};
    double r[3] = {0};
    for (int k = 0; k < shell->size; k++) {
        mwm_bond_vector(scene, voter, local->bonds[k], r);
        mwm_add_outer(&map, weight, r, shell->vectors[k]);
    }
    if (mwm_inner_neighbors(scene->crystal))
        mwm_bond_vector(scene, voter, local->bonds[shell->size], r);
    *p = (proposal){(uint32_t)voter + 1, crystal_of(scene, voter), map, {0}};
    mwm_add_scaled(p->bond, 1 / scene->spacing, r);
}

void mwm_sites_of_voter(const mwm_scene *scene, size_t voter, const double x[3], mwm_sites *sites) {
    proposal p;
    measure_voter(scene, voter, &p);
    mwm_sites_from_map(sites, p.crystal, &p.map, x, p.bond);
}

static void hear_voter(worker *w, size_t voter, const double x[3], mwm_sites *sites) {
    proposal *p = &w->heard[(uint32_t)voter * 0x9e3779b1U >> (32 - HEARD_BITS)];
    if (p->voter != voter + 1) measure_voter(w->scene, voter, p);
    mwm_sites_from_map(sites, p->crystal, &p->map, x, p->bond);
}

static void refit(const worker *w, mwm_sites *sites) {
    mwm_site_sums sums;
    w->kernels->add_up(sites, &w->around, &sums);
    mwm_sites_adjust(sites, &sums);
}

static const mwm_sites *best_lattice(worker *w) {
    mwm_sites *best = NULL;
    double least = HUGE_VAL;
    mwm_cloud *voters = &w->around;
    size_t voter = w->kernels->nearest_offer(voters);
    if (voter == voters->count) {
        voters = &w->further;
        if (!look(w, FURTHEST_VOTER, MWM_ON_LATTICE, voters)) return NULL;
        voter = w->kernels->nearest_offer(voters);
    }
    for (mwm_sites *sites = w->tried; voter < voters->count; sites++) {
        const double x[3] = {voters->x[0][voter], voters->x[1][voter], voters->x[2][voter]};
        const cspmwm_crystal shell = (cspmwm_crystal)voters->spare[voter];
        hear_voter(w, mwm_bonded_point(w->scene, voters->points[voter]), x, sites);
        /* In an open lattice the next shell is near enough to fill a gap in a voter's, and warp it.
         */
        if (mwm_inner_neighbors(sites->crystal)) refit(w, sites);
        const mwm_verdict verdict = w->kernels->judge(sites, shell, w->scales.sight, &w->around);
        best = verdict.misfit < least ? sites : best;
        least = mwm_min(verdict.misfit, least);
        if (!verdict.off || sites + 1 == w->tried + MOST_LATTICES) break;
        if (voters != &w->around) w->kernels->judge(sites, shell, 0, voters);
        voter = w->kernels->nearest_offer(voters);
    }
    for (int left = least > ROUGH ? 2 : 1; best && left; left--) refit(w, best);
    return best;
}

static bool is_enclosed(worker *w, const mwm_sites *sites) {
    return w->kernels->judge(sites, CSPMWM_NO_CRYSTAL, 0, &w->around).on >
           ENCLOSED * (double)w->around.count;
}

static mwm_seating seat_atom(worker *w, size_t atom, mwm_seat *seat) {
    w->x = mwm_position(w->scene, atom);
    if (!look(w, AROUND, 0, &w->around) ||
        (double)w->around.count < FULLEST_SURFACE * 5.924 * AROUND * AROUND * AROUND)
        return MWM_ADRIFT;

    const mwm_sites *sites = best_lattice(w);
    if (!sites) return MWM_ADRIFT;
    if (mwm_close_site(sites, ORIGIN).square > MWM_ON_SITE * MWM_ON_SITE && !is_enclosed(w, sites))
        return MWM_ADRIFT;
    const mwm_site site = mwm_nearest_site(sites, ORIGIN);
    double offset[3];
    mwm_site_position(sites, &site, offset);
    const mwm_matrix map = mwm_map_at(sites, &site);
    mwm_frame frame = {(uint32_t)atom, (uint8_t)sites->crystal, 0, {{0}}};
    for (int d = 0; d < 3; d++) {
        seat->offset[d] = (float)offset[d];
        for (int k = 0; k < 3; k++) frame.map[d][k] = (float)map.row[d][k];
    }
    w->failed |= !mwm_push(w->frames, &frame, sizeof frame);
    return MWM_SEATED;
}

typedef struct {
    const mwm_scene *scene;
    uint8_t *kinds;
    mwm_seat *seats;
    worker *workers;
    mwm_array *gaps, *frames; /* of each piece */
    uint8_t *has_gap;         /* of the points of mwm_bonded */
} job;

static bool is_off_lattice(const mwm_scene *scene, size_t atom) {
    const bool off = !mwm_is_on_lattice(scene, atom), counts = mwm_is_neighbor(scene, atom);
    return off & counts;
}

static cspmwm_status find_gaps(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    uint32_t atoms[PIECE];
    size_t count = 0;
    for (size_t atom = begin; atom < end; atom++) {
        atoms[count] = (uint32_t)atom;
        count += is_off_lattice(j->scene, atom) & !j->scene->borders[atom];
    }
    mwm_array *gaps = &j->gaps[begin / PIECE];
    if (!MWM_FOR_ISA(mwm_gap_kernels, j->scene->balls.isa)
             ->find(j->scene, j->workers[thread].scales.adjacent, atoms, count, gaps))
        return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < gaps->count; k++)
        j->has_gap[((const mwm_gap *)gaps->memory.data)[k].atom] = true;
    return CSPMWM_OK;
}

/* Only if its neighbours that fit no shell each lack just one too. Else the gap may be a pit in a
 * surface, or part of more. */
static bool seat_beside_gap(const job *j, worker *w, const mwm_array *gaps, size_t place) {
    const mwm_gap *gap = (const mwm_gap *)gaps->memory.data + place;
    for (int k = 0; k < gap->beside_count; k++)
        if (!j->has_gap[gap->beside[k]]) return false;
    mwm_frame frame = {gap->atom, (uint8_t)j->scene->crystal, (uint16_t)(place + 1), {{0}}};
    memcpy(frame.map, gap->map, sizeof frame.map);
    memcpy(j->seats[gap->atom].offset, gap->offset, sizeof gap->offset);
    j->seats[gap->atom].seating = MWM_SEATED;
    w->failed |= !mwm_push(w->frames, &frame, sizeof frame);
    return true;
}

static void seat_by_ball(const job *j, worker *w, size_t atom) {
    const bool is_off = is_off_lattice(w->scene, atom), looks = is_off && !w->scene->borders[atom];
    mwm_seat *seat = &j->seats[atom];
    if (is_off) seat->seating = (uint8_t)(looks ? seat_atom(w, atom, seat) : MWM_AT_ODDS);
    if (j->kinds[atom] != CSPMWM_KIND_OTHER || w->failed) return;
    bool faces = looks && mwm_faces_space(w->scene, atom, &w->around);
    if (!looks) w->failed = !mwm_check_for_space(w->scene, atom, &w->around, &faces);
    if (faces) j->kinds[atom] = CSPMWM_KIND_SURFACE;
}

static cspmwm_status seat_piece(void *context, int thread, size_t begin, size_t end) {
    const job j = *(const job *)context;
    uint32_t others[PIECE] = {0};
    size_t count = 0;
    memset(j.seats + begin, 0, (end - begin) * sizeof *j.seats);
    for (size_t atom = begin; atom < end; atom++) {
        others[count] = (uint32_t)atom;
        count += is_off_lattice(j.scene, atom) | (j.kinds[atom] == CSPMWM_KIND_OTHER);
    }
    worker *w = &j.workers[thread];
    w->frames = &j.frames[begin / PIECE];
    for (size_t k = 0, gap = 0; k < count; k++)
        if (!j.has_gap[others[k]] || !seat_beside_gap(&j, w, &j.gaps[begin / PIECE], gap++))
            seat_by_ball(&j, w, others[k]);
    return w->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

const mwm_gap *mwm_gap_of(const mwm_gaps *gaps, const mwm_frame *frame) {
    return frame->gap
               ? (const mwm_gap *)gaps->of_pieces[frame->atom / PIECE].memory.data + frame->gap - 1
               : NULL;
}

void mwm_gaps_release(mwm_gaps *gaps) {
    for (size_t k = 0; gaps->of_pieces && k < gaps->count; k++) mwm_clear(&gaps->of_pieces[k]);
    free(gaps->of_pieces);
    *gaps = (mwm_gaps){0};
}

static int by_atom(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_frame *)a)->atom, ((const mwm_frame *)b)->atom);
}

const mwm_frame *mwm_frame_of(const mwm_array *frames, size_t atom) {
    const mwm_frame key = {.atom = (uint32_t)atom};
    return bsearch(&key, frames->memory.data, frames->count, sizeof key, by_atom);
}

static cspmwm_status seat_all(job *j) {
    const mwm_scene *scene = j->scene;
    for (worker *w = j->workers; w < j->workers + scene->threads; w++) {
        w->scene = scene;
        w->kernels = MWM_FOR_ISA(mwm_site_kernels, scene->balls.isa);
        w->scales = mwm_scales_of(scene->crystal);
    }
    cspmwm_status status = mwm_parallel(scene->threads, scene->owned, PIECE, find_gaps, j);
    if (!status) status = mwm_forward_bonded(scene, j->has_gap, 1);
    if (!status) status = mwm_parallel(scene->threads, scene->owned, PIECE, seat_piece, j);
    for (worker *w = j->workers; w < j->workers + scene->threads; w++) {
        mwm_cloud_release(&w->around);
        mwm_cloud_release(&w->further);
    }
    return status;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
cspmwm_status mwm_seat_atoms(const mwm_scene *scene, uint8_t *kinds, mwm_seat *seats,
                             mwm_array *frames, mwm_gaps *gaps) {
    const size_t pieces = scene->owned / PIECE + 1;
    *gaps = (mwm_gaps){pieces, calloc(pieces, sizeof *gaps->of_pieces)};
    job j = {scene,
             kinds,
             seats,
             calloc((size_t)scene->threads, sizeof *j.workers),
             gaps->of_pieces,
             calloc(pieces, sizeof *j.frames),
             calloc(mwm_bonded(scene)->count + 1, 1)};
    cspmwm_status status =
        j.workers && j.gaps && j.frames && j.has_gap ? seat_all(&j) : CSPMWM_ERROR_MEMORY;
    if (j.frames && !mwm_join_arrays(frames, j.frames, pieces, sizeof(mwm_frame)))
        status = CSPMWM_ERROR_MEMORY;
    free(j.workers);
    free(j.frames);
    free(j.has_gap);
    return status;
}
