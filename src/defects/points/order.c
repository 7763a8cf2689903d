/* Learns the type of each site of an ordered crystal from the atoms around it.
 *
 * A site's *peers* are the 18 nearest of its own sublattice. It starts with its atom's type, and
 * takes another if two thirds of its peers have that. An antiphase boundary leaves each site at
 * least half of them, so it stays; disorder is worn away from outside, round by round.
 *
 * Votes alone would find order in a random alloy too. So a type counts only within reach of a seed:
 * two neighbouring sites of different types, each of whose peers all agree. */
#include "order.h"

#include "base/affine.h"
#include "defects/clusters/flags.h"

enum { MOST_AROUND = 96, MOST_PEERS = MWM_PEERS + 5, ROUNDS = 6, PIECE = 512 };

/* The atoms on the sites around one. */
typedef struct {
    int count;
    uint32_t points[MOST_AROUND];
    uint8_t sublattices[MOST_AROUND];
} surroundings;

typedef struct {
    uint32_t count, points[MOST_PEERS];
} peers;

typedef struct {
    uint16_t type;
    bool unanimous, seeded;
} opinion;

typedef struct {
    const mwm_crystal *crystal;
    const mwm_atoms *atoms;
    peers *peers;        /* of the owned atoms */
    opinion *now, *next; /* of the bonded points, and of the owned atoms */
} job;

/* The value that more than a share of them have, which must be half or more; or 0. */
static uint16_t prevailing_type(const uint16_t *types, size_t count, double share) {
    uint16_t leader = 0;
    size_t lead = 0, votes = 0;
    for (size_t k = 0; k < count; k++) {
        leader = lead ? leader : types[k];
        lead = types[k] == leader ? lead + 1 : lead - 1;
    }
    for (size_t k = 0; k < count; k++) votes += types[k] == leader;
    return (double)votes > share * (double)count ? leader : 0;
}

static int sublattice_of(const mwm_fits *fits, const mwm_local_lattice *lattice) {
    return fits->known->all[lattice->structure]->is.basis[lattice->site].sublattice;
}

/* From a good atom's site, with the strain that its bonds show. */
static mwm_affine measure_lattice(const mwm_crystal *crystal, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(crystal->fits, atom);
    const mwm_site *site = mwm_site_of(crystal->fits->known, &fit->lattice);
    mwm_affine_sums sums = {0};
    for (uint32_t left = mwm_taken_bonds(crystal->fits, atom); left; left &= left - 1) {
        double r[3];
        mwm_bond_vector(crystal->frame, atom, fit->bonds[__builtin_ctz(left)], r);
        mwm_add_positions(&sums, 1, site->places[__builtin_ctz(left)].vector, r);
    }
    return mwm_solve_affine(sums);
}

/* Around the site at `from` in a good atom's lattice, and without that. */
static bool look_around(const mwm_crystal *crystal, uint32_t atom, const double from[3],
                        mwm_hits *hits, surroundings *found) {
    const mwm_frame *frame = crystal->frame;
    const mwm_local_lattice *lattice = &mwm_fit_of(crystal->fits, atom)->lattice;
    const mwm_structure *structure = crystal->fits->known->all[lattice->structure];
    const mwm_affine affine = measure_lattice(crystal, atom);
    const mwm_matrix back = mwm_inverse(&affine.map);
    const double on_site = MWM_ON_SITE * structure->bond;
    double center[3];
    mwm_map_position(&affine, from, center);
    mwm_add_scaled(center, 1, mwm_position(frame, atom));
    found->count = 0;
    if (!mwm_ball(&frame->balls, center,
                  (structure->peers + on_site / 2) * lattice->size * frame->spacing, hits))
        return false;
    for (size_t k = 0; k < hits->count && found->count < MOST_AROUND; k++) {
        double x[3];
        mwm_subtract(mwm_position(frame, hits->items[k].point), center, x);
        mwm_apply(&back, x, x);
        if (mwm_norm(x) < on_site || mwm_norm(x) > structure->peers) continue;
        mwm_add_scaled(x, 1, from);
        mwm_add_scaled(x, 1, structure->sites[lattice->site].position);
        const int site = mwm_site_near(&structure->is, &structure->to_cell, x, on_site);
        if (site < 0) continue;
        found->points[found->count] = mwm_bonded_point(frame, hits->items[k].point);
        found->sublattices[found->count++] = (uint8_t)structure->is.basis[site].sublattice;
    }
    return true;
}

/* A layer whose structure has no sublattices lies on the sites of the crystal beside it. */
static bool find_peers(const mwm_crystal *crystal, uint32_t atom, mwm_hits *hits, peers *found) {
    const mwm_fits *fits = crystal->fits;
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    mwm_place place = {.site = fit->lattice.site};
    uint32_t guide = atom;
    for (uint32_t left = sublattice_of(fits, &fit->lattice) ? 0 : fit->open; left;
         left &= left - 1) {
        const uint32_t other = fit->bonds[__builtin_ctz(left)];
        if (!mwm_is_good_host(crystal, other)) continue;
        const mwm_fit *beside = mwm_fit_of(fits, guide = other);
        place = mwm_site_of(fits->known, &beside->lattice)
                    ->places[__builtin_ctz(mwm_bonds_to(fits, beside, atom))];
        break;
    }
    mwm_local_lattice own = mwm_fit_of(fits, guide)->lattice;
    own.site = place.site;
    const int sublattice = sublattice_of(fits, &own);
    surroundings around;
    if (!sublattice) return true;
    if (!look_around(crystal, guide, place.vector, hits, &around)) return false;
    for (int k = 0; k < around.count && found->count < MOST_PEERS; k++)
        if (around.sublattices[k] == sublattice) found->points[found->count++] = around.points[k];
    return true;
}

static cspmwm_status link_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_hits hits = {0};
    bool done = true;
    for (uint32_t atom = (uint32_t)begin; done && atom < end; atom++) {
        j->peers[atom].count = 0;
        if (mwm_is_good(j->crystal, atom))
            done = find_peers(j->crystal, atom, &hits, &j->peers[atom]);
    }
    MWM_CLEAR(&hits);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static uint16_t poll(const job *j, const peers *p, double share) {
    uint16_t types[MOST_PEERS];
    for (uint32_t k = 0; k < p->count; k++) types[k] = j->now[p->points[k]].type;
    return prevailing_type(types, p->count, share);
}

/* Whether a neighbour's site has another type. In a solid solution none has. */
static bool has_unlike_neighbor(const job *j, size_t atom, bool unanimous) {
    const mwm_fit *fit = mwm_fit_of(j->crystal->fits, atom);
    for (int k = 0; k < j->crystal->fits->width; k++)
        if (j->now[fit->bonds[k]].type != j->now[atom].type &&
            j->now[fit->bonds[k]].unanimous >= unanimous)
            return true;
    return false;
}

static opinion at_start(const job *j, size_t atom) {
    return (opinion){mwm_type_of(j->atoms, atom), false, false};
}

static opinion find_unanimous(const job *j, size_t atom) {
    const peers *p = &j->peers[atom];
    const uint16_t type = 4 * p->count > 3 * MWM_PEERS ? poll(j, p, 0.999) : 0;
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
    const uint16_t clear = poll(j, p, 0.66), type = mwm_type_of(j->atoms, atom);
    if (clear)
        own.type = clear;
    else if (poll(j, p, 0.5) == type)
        own.type = type;
    for (uint32_t k = 0; !own.seeded && k < p->count; k++) own.seeded = j->now[p->points[k]].seeded;
    return own;
}

static cspmwm_status take_round(const job *j, opinion (*decide)(const job *, size_t)) {
    const mwm_frame *frame = j->crystal->frame;
    for (size_t atom = 0; atom < frame->owned; atom++) j->next[atom] = decide(j, atom);
    for (size_t atom = 0; atom < frame->owned; atom++) j->now[atom] = j->next[atom];
    return mwm_forward_bonded(frame, j->now, sizeof *j->now);
}

cspmwm_status mwm_learn_order(const mwm_crystal *crystal, const mwm_atoms *atoms,
                              uint16_t **site_types) {
    const mwm_frame *frame = crystal->frame;
    const size_t points = crystal->fits->count;
    job j = {crystal, atoms, malloc((frame->owned + 1) * sizeof *j.peers),
             calloc(points + 1, sizeof *j.now), calloc(frame->owned + 1, sizeof *j.next)};
    uint16_t *types = *site_types = calloc(points + 1, sizeof *types);
    cspmwm_status status = j.peers && j.now && j.next && types
                               ? mwm_parallel(frame->threads, frame->owned, PIECE, link_piece, &j)
                               : CSPMWM_ERROR_MEMORY;
    if (!status) status = take_round(&j, at_start);
    if (!status) status = take_round(&j, find_unanimous);
    if (!status) status = take_round(&j, find_seeds);
    for (int round = 0; !status && round < ROUNDS; round++) status = take_round(&j, vote);
    for (size_t atom = 0; !status && atom < frame->owned; atom++)
        if (j.now[atom].seeded && has_unlike_neighbor(&j, atom, false))
            types[atom] = j.now[atom].type;
    if (!status) status = mwm_forward_bonded(frame, types, sizeof *types);
    free(j.peers);
    free(j.now);
    free(j.next);
    return status;
}

bool mwm_type_sublattices(const mwm_crystal *crystal, const uint16_t *site_types, uint32_t atom,
                          mwm_hits *hits, uint16_t types[MWM_MOST_SUBLATTICES + 1]) {
    surroundings around;
    if (!look_around(crystal, atom, (const double[3]){0}, hits, &around)) return false;
    for (int sublattice = 1; sublattice <= MWM_MOST_SUBLATTICES; sublattice++) {
        uint16_t known[MOST_AROUND];
        size_t count = 0;
        for (int k = 0; k < around.count; k++)
            if (around.sublattices[k] == sublattice && site_types[around.points[k]])
                known[count++] = site_types[around.points[k]];
        types[sublattice] = prevailing_type(known, count, 0.5);
    }
    return true;
}
