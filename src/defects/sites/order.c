/* Learns the type of each site of an ordered crystal from the atoms around it.
 *
 * A site's *peers* are the 18 nearest of its own sublattice. It starts with its atom's type, and
 * takes another if two thirds of its peers have that. An antiphase boundary leaves each site at
 * least half of them, so it stays; disorder is worn away from outside, round by round.
 *
 * Votes alone would find order in a random alloy too. So a type counts only within reach of a seed:
 * two neighbouring sites of different types, each of whose peers all agree. */
#include "order.h"

#include "defects/clusters/flags.h"

#include <stdlib.h>

#define ON_SITE 0.33 /* in bonds */
#define CLEAR_MAJORITY 0.66
/* Of all atoms. A large random alloy has a few spots that look ordered. */
#define LEAST_ORDERED 0.01

enum { MOST_PEERS = 23, FEWEST_PEERS = 4, PEERS_OF_A_SEED = 14, ROUNDS = 6, PIECE = 512 };

static const double ORIGIN[3] = {0};

typedef struct {
    uint32_t count, points[MOST_PEERS];
} peers;

typedef struct {
    uint16_t type;
    bool unanimous, seeded;
} opinion;

typedef struct {
    const mwm_scene *scene;
    const mwm_seat *seats;
    const mwm_array *frames;
    mwm_types *types;
    peers *peers;        /* of the owned atoms */
    opinion *now, *next; /* of the bonded points, and of the owned atoms */
    mwm_array *hits;     /* of each thread */
} job;

uint16_t mwm_prevailing_type(const uint16_t *types, size_t count, double share) {
    uint16_t leader = 0;
    size_t lead = 0, votes = 0;
    for (size_t k = 0; k < count; k++) {
        leader = lead ? leader : types[k];
        lead = types[k] == leader ? lead + 1 : lead - 1;
    }
    for (size_t k = 0; k < count; k++) votes += types[k] == leader;
    return (double)votes > share * (double)count ? leader : 0;
}

/* In d: between the second and the third shell of the sublattice. */
static double reach_of_peers(cspmwm_crystal crystal) {
    return crystal == CSPMWM_FCC ? 2.22 : crystal == CSPMWM_BCC ? 1.81 : 1.52;
}

/* Of the site at x, which lies at `place` among the sites. */
static bool find_peers(const mwm_scene *scene, const mwm_seat *seats, const mwm_sites *sites,
                       const double x[3], const double place[3], mwm_array *hits, peers *found) {
    const mwm_site own = mwm_nearest_site(sites, place);
    const int sublattice = mwm_sublattice_of(sites, &own);
    const double reach = reach_of_peers(scene->crystal);
    found->count = 0;
    if (sublattice < 0) return true;
    if (!mwm_ball(&scene->balls, x, (reach + 0.1) * scene->spacing, hits)) return false;
    for (const mwm_hit *hit = hits->memory.data, *end = hit + hits->count; hit < end; hit++) {
        const size_t point = mwm_bonded_point(scene, hit->point);
        double r[3];
        mwm_subtract(mwm_position(scene, hit->point), x, r);
        for (int d = 0; d < 3; d++) r[d] = r[d] / scene->spacing + seats[point].offset[d];
        const double square = mwm_dot(r, r);
        if (square < 0.64 || square > reach * reach || seats[point].seating == MWM_ADRIFT) continue;
        mwm_add_scaled(r, 1, place);
        const mwm_site site = mwm_close_site(sites, r);
        if (site.square > ON_SITE * ON_SITE || mwm_sublattice_of(sites, &site) != sublattice)
            continue;
        if (found->count < MOST_PEERS) found->points[found->count] = (uint32_t)point;
        found->count++;
    }
    if (found->count < FEWEST_PEERS || found->count > MOST_PEERS) found->count = 0;
    return true;
}

/* An hcp layer in fcc has the sites of the crystal beside it, if it lies on them. */
static void borrow_lattice(const mwm_scene *scene, const mwm_seat *seats, size_t atom,
                           mwm_sites *sites) {
    const uint32_t *bonds = scene->locals[atom].bonds;
    double least = ON_SITE * ON_SITE;
    for (int k = 0; k < MWM_MAX_BONDS && bonds[k] != MWM_NO_BOND; k++) {
        const mwm_local_lattice *local = &scene->locals[bonds[k]];
        if (local->crystal != CSPMWM_FCC || !mwm_is_on_lattice(scene, bonds[k])) continue;
        double r[3];
        mwm_bond_vector(scene, atom, bonds[k], r);
        for (int d = 0; d < 3; d++) r[d] = r[d] / scene->spacing - seats[atom].offset[d];
        mwm_sites offered;
        mwm_sites_of_voter(scene, bonds[k], r, &offered);
        const double square = mwm_close_site(&offered, ORIGIN).square;
        if (square < least) *sites = offered;
        least = mwm_min(square, least);
    }
}

static cspmwm_status link_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    for (size_t atom = begin; atom < end; atom++) {
        j->peers[atom].count = 0;
        if (!mwm_is_neighbor(j->scene, atom) || j->seats[atom].seating > MWM_SEATED) continue;
        mwm_sites sites;
        if (j->seats[atom].seating == MWM_VOTER)
            mwm_sites_of_voter(j->scene, atom, ORIGIN, &sites);
        else
            mwm_sites_of_frame(mwm_frame_of(j->frames, atom), &sites);
        if (sites.crystal == CSPMWM_HCP) borrow_lattice(j->scene, j->seats, atom, &sites);
        double x[3];
        mwm_site_of(j->scene, j->seats, atom, x);
        if (!find_peers(j->scene, j->seats, &sites, x, ORIGIN, &j->hits[thread], &j->peers[atom]))
            return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

static uint16_t poll(const job *j, const peers *p, double share) {
    uint16_t types[MOST_PEERS];
    for (uint32_t k = 0; k < p->count; k++) types[k] = j->now[p->points[k]].type;
    return mwm_prevailing_type(types, p->count, share);
}

/* Whether a neighbour's site has another type. In a solid solution none has. */
static bool has_unlike_neighbor(const job *j, size_t atom, bool unanimous) {
    const uint32_t *bonds = j->scene->locals[atom].bonds;
    for (int k = 0; k < MWM_MAX_BONDS && bonds[k] != MWM_NO_BOND; k++)
        if (j->now[bonds[k]].type != j->now[atom].type && j->now[bonds[k]].unanimous >= unanimous)
            return true;
    return false;
}

/* An atom that lacks a neighbour has no list of them, so its peers stand in. */
static bool lies_in_a_compound(const job *j, size_t atom) {
    if (j->scene->locals[atom].bonds[0] != MWM_NO_BOND) return has_unlike_neighbor(j, atom, false);
    const peers *p = &j->peers[atom];
    for (uint32_t k = 0; k < p->count; k++)
        if (has_unlike_neighbor(j, p->points[k], false)) return true;
    return false;
}

static opinion at_start(const job *j, size_t atom) {
    return (opinion){j->types[atom].own, false, false};
}

static opinion find_unanimous(const job *j, size_t atom) {
    const peers *p = &j->peers[atom];
    const uint16_t type = p->count >= PEERS_OF_A_SEED ? poll(j, p, 0.999) : 0;
    return type ? (opinion){type, true, false} : j->now[atom];
}

static opinion find_seeds(const job *j, size_t atom) {
    opinion own = j->now[atom];
    own.seeded = own.unanimous && has_unlike_neighbor(j, atom, true);
    return own;
}

static opinion vote(const job *j, size_t atom) {
    const peers *p = &j->peers[atom];
    opinion own = j->now[atom];
    const uint16_t clear = poll(j, p, CLEAR_MAJORITY);
    if (clear)
        own.type = clear;
    else if (poll(j, p, 0.5) == j->types[atom].own)
        own.type = j->types[atom].own;
    for (uint32_t k = 0; !own.seeded && k < p->count; k++) own.seeded = j->now[p->points[k]].seeded;
    return own;
}

static cspmwm_status take_round(const job *j, opinion (*decide)(const job *, size_t)) {
    for (size_t atom = 0; atom < j->scene->owned; atom++) j->next[atom] = decide(j, atom);
    for (size_t atom = 0; atom < j->scene->owned; atom++) j->now[atom] = j->next[atom];
    return mwm_forward_bonded(j->scene, j->now, sizeof *j->now);
}

static cspmwm_status take_rounds(const job *j) {
    cspmwm_status status = take_round(j, at_start);
    if (!status) status = take_round(j, find_unanimous);
    if (!status) status = take_round(j, find_seeds);
    for (int round = 0; !status && round < ROUNDS; round++) status = take_round(j, vote);
    for (size_t atom = 0; !status && atom < j->scene->owned; atom++)
        if (j->now[atom].seeded && lies_in_a_compound(j, atom))
            j->types[atom].site = j->now[atom].type;
    return status ? status : mwm_forward_bonded(j->scene, j->types, sizeof *j->types);
}

cspmwm_status mwm_learn_order(const mwm_scene *scene, const mwm_atoms *atoms, const mwm_seat *seats,
                              const mwm_array *frames, mwm_types *types) {
    for (size_t atom = 0; atom < scene->owned; atom++)
        types[atom] = (mwm_types){mwm_type_of(atoms, atom), 0};
    job j = {scene,
             seats,
             frames,
             types,
             malloc((scene->owned + 1) * sizeof *j.peers),
             calloc(mwm_bonded(scene)->count + 1, sizeof *j.now),
             calloc(scene->owned + 1, sizeof *j.next),
             calloc((size_t)scene->threads, sizeof *j.hits)};
    cspmwm_status status = j.peers && j.now && j.next && j.hits
                               ? mwm_parallel(scene->threads, scene->owned, PIECE, link_piece, &j)
                               : CSPMWM_ERROR_MEMORY;
    if (!status) status = take_rounds(&j);
    for (int thread = 0; j.hits && thread < scene->threads; thread++) mwm_clear(&j.hits[thread]);
    free(j.peers);
    free(j.now);
    free(j.next);
    free(j.hits);
    return status;
}

bool mwm_type_empty_site(const mwm_scene *scene, const mwm_seat *seats, const mwm_types *types,
                         const mwm_frame *frame, const double x[3], mwm_array *hits,
                         uint16_t *type) {
    mwm_sites sites;
    mwm_sites_of_frame(frame, &sites);
    double place[3];
    mwm_site_of(scene, seats, frame->atom, place);
    for (int d = 0; d < 3; d++) place[d] = (x[d] - place[d]) / scene->spacing;
    peers found;
    if (!find_peers(scene, seats, &sites, x, place, hits, &found)) return false;
    uint16_t known[MOST_PEERS];
    size_t count = 0;
    for (uint32_t k = 0; k < found.count; k++)
        if (types[found.points[k]].site) known[count++] = types[found.points[k]].site;
    *type = mwm_prevailing_type(known, count, 0.5);
    return true;
}

cspmwm_status mwm_count_antisites(const mwm_processes *processes, const mwm_atoms *atoms,
                                  const uint8_t *standings, mwm_chemistry *chemistry) {
    chemistry->is_antisite = calloc(atoms->count + 1, 1);
    if (!chemistry->is_antisite) return CSPMWM_ERROR_MEMORY;
    double sums[MWM_ANTISITE + 1] = {0};
    for (size_t atom = 0; atom < atoms->count; atom++)
        if (mwm_is_center(atoms, atom)) sums[standings ? standings[atom] : MWM_UNORDERED]++;
    mwm_sum_over(processes, sums, MWM_ANTISITE + 1);
    const double typed = sums[MWM_REGULAR] + sums[MWM_ANTISITE], all = typed + sums[MWM_UNORDERED];
    const bool ordered = typed >= LEAST_ORDERED * all;
    chemistry->antisites = ordered ? sums[MWM_ANTISITE] : NAN;
    chemistry->unordered = ordered ? sums[MWM_UNORDERED] : all;
    for (size_t atom = 0; ordered && standings && atom < atoms->count; atom++)
        chemistry->is_antisite[atom] =
            standings[atom] == MWM_ANTISITE && mwm_is_center(atoms, atom);
    return CSPMWM_OK;
}
