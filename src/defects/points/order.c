/* Gives each good atom the type of its site. In a built-in structure, the atoms around it vote.
 *
 * A site's *peers* are the nearest of its own sublattice, in whichever superlattice they agree
 * best. It starts with its atom's type, and
 * takes another if two thirds of its peers have that. An antiphase boundary leaves each site at
 * least half of them, so it stays; disorder is worn away from outside, round by round.
 *
 * Votes alone would find order in a random alloy too. So a type counts only within reach of a seed:
 * two neighbouring sites of different types, each of whose peers all agree. */
#include "order.h"

#include "defects/clusters/flags.h"
#include <string.h>

enum { ROUNDS = 6, PIECE = 512 };

typedef struct {
    uint8_t count;
    bool is_full; /* it lacks less than a quarter */
    uint32_t points[MWM_MOST_PEERS];
} peers;

typedef struct {
    uint16_t type;
    bool unanimous, seeded;
} opinion;

typedef struct {
    const mwm_crystal *crystal;
    const mwm_order *order;
    uint8_t *preferred;  /* the superlattice of each point of mwm_bonded, by itself */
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

/* The lattice that a good atom's site belongs to. */
typedef struct {
    const mwm_crystal *crystal;
    const mwm_structure *structure;
    mwm_affine affine; /* from that site to the frame */
    double tolerance;
    mwm_hits *hits;
    bool failed;
} lattice;

/* A layer of the other stacking lies on the sites of the crystal beside it. False if there is none.
 */
static bool find_lattice(const mwm_crystal *crystal, uint32_t atom, mwm_hits *hits,
                         lattice *found) {
    const mwm_fits *fits = crystal->fits;
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    uint32_t guide = atom;
    for (uint32_t left = fit->open; left && !mwm_is_good_host(crystal, guide); left &= left - 1)
        guide = fit->bonds[__builtin_ctz(left)];
    if (!mwm_is_good_host(crystal, guide) || !mwm_fit_of(fits, guide)->lattice.structure)
        return false;
    const mwm_structure *structure = mwm_host_of(crystal, guide);
    *found = (lattice){crystal,
                       structure,
                       mwm_measure_lattice(crystal, guide),
                       0.45 * structure->bond * mwm_fit_of(fits, guide)->lattice.size *
                           crystal->frame->spacing,
                       hits,
                       false};
    /* Its own place is as good a guess of its site as its neighbours give. */
    if (guide != atom) memset(found->affine.origin, 0, sizeof found->affine.origin);
    mwm_add_scaled(found->affine.origin, 1, mwm_position(crystal->frame, atom));
    return true;
}

/* The point of mwm_bonded on the site at this vector, or MWM_NO_POINT. */
static uint32_t point_at(lattice *l, const double vector[3]) {
    double x[3];
    mwm_map_position(&l->affine, vector, x);
    l->failed |= !mwm_ball(&l->crystal->frame->balls, x, l->tolerance, l->hits);
    return l->failed || l->hits->count != 1
               ? MWM_NO_POINT
               : mwm_bonded_point(l->crystal->frame, l->hits->items->point);
}

/* Returns the share that have the commonest type, and a little less if they are few. */
static double list_peers(lattice *l, const mwm_superlattice *superlattice, peers *found) {
    const uint16_t *types = l->crystal->frame->types;
    int most = 0;
    found->count = 0;
    for (int k = 0; k < superlattice->peer_count; k++) {
        const uint32_t point = point_at(l, superlattice->peers[k]);
        if (point == MWM_NO_POINT) continue;
        found->points[found->count++] = point;
        int alike = 0;
        for (int m = 0; m < found->count; m++) alike += types[found->points[m]] == types[point];
        most = alike > most ? alike : most;
    }
    found->is_full = 4 * found->count > 3 * superlattice->peer_count;
    return most / (found->count + 0.5);
}

static uint8_t choose_alone(const job *j, lattice *l, uint32_t atom) {
    const mwm_superlattices *all = &j->order->superlattices;
    double best = 0;
    uint8_t choice = 0;
    for (int k = 0; k < all->count; k++) {
        peers own;
        const double share =
            all->all[k].structure == l->structure->number ? list_peers(l, &all->all[k], &own) : 0;
        if (share <= best) continue;
        best = share;
        j->peers[atom] = own;
        choice = (uint8_t)(k + 1);
    }
    return choice;
}

/* A few antisites can make an atom prefer the wrong one, but not most of those around it. */
static uint8_t choose_together(const job *j, uint32_t atom) {
    const mwm_fit *fit = mwm_fit_of(j->crystal->fits, atom);
    uint16_t choices[MWM_MAX_SHELL];
    size_t count = 0;
    for (uint32_t left = mwm_is_good_host(j->crystal, atom) ? fit->aligned : 0; left;
         left &= left - 1)
        choices[count++] = j->preferred[fit->bonds[__builtin_ctz(left)]];
    const uint8_t most = (uint8_t)prevailing_type(choices, count, 0.5);
    return most && j->preferred[atom] &&
                   j->order->superlattices.all[most - 1].structure == fit->lattice.structure
               ? most
               : j->preferred[atom];
}

static cspmwm_status link_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_hits hits = {0};
    lattice l = {0};
    for (uint32_t atom = (uint32_t)begin; !l.failed && atom < end; atom++) {
        j->peers[atom].count = j->peers[atom].is_full = false;
        if (mwm_is_good(j->crystal, atom) && find_lattice(j->crystal, atom, &hits, &l))
            j->preferred[atom] = choose_alone(j, &l, atom);
    }
    MWM_CLEAR(&hits);
    return l.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

static cspmwm_status relink_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_hits hits = {0};
    lattice l = {0};
    for (uint32_t atom = (uint32_t)begin; !l.failed && atom < end; atom++) {
        const uint8_t choice = j->order->choices[atom] = choose_together(j, atom);
        if (choice != j->preferred[atom] && find_lattice(j->crystal, atom, &hits, &l))
            list_peers(&l, &j->order->superlattices.all[choice - 1], &j->peers[atom]);
    }
    MWM_CLEAR(&hits);
    return l.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

static uint16_t poll(const job *j, const peers *p, double share) {
    uint16_t types[MWM_MOST_PEERS];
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
    return (opinion){j->crystal->frame->types[atom], false, false};
}

static opinion find_unanimous(const job *j, size_t atom) {
    const peers *p = &j->peers[atom];
    const uint16_t type = p->is_full ? poll(j, p, 0.999) : 0;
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
    const uint16_t clear = poll(j, p, 0.66), type = j->crystal->frame->types[atom];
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

static cspmwm_status take_votes(const mwm_crystal *crystal, mwm_order *order) {
    const mwm_frame *frame = crystal->frame;
    job j = {crystal,
             order,
             calloc(crystal->fits->count + 1, 1),
             malloc((frame->owned + 1) * sizeof *j.peers),
             calloc(crystal->fits->count + 1, sizeof *j.now),
             calloc(frame->owned + 1, sizeof *j.next)};
    order->choices = calloc(frame->owned + 1, 1);
    cspmwm_status status = j.preferred && j.peers && j.now && j.next && order->choices
                               ? mwm_parallel(frame->threads, frame->owned, PIECE, link_piece, &j)
                               : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_forward_bonded(frame, j.preferred, 1);
    if (!status) status = mwm_parallel(frame->threads, frame->owned, PIECE, relink_piece, &j);
    if (!status) status = take_round(&j, at_start);
    if (!status) status = take_round(&j, find_unanimous);
    if (!status) status = take_round(&j, find_seeds);
    for (int round = 0; !status && round < ROUNDS; round++) status = take_round(&j, vote);
    for (size_t atom = 0; !status && atom < frame->owned; atom++)
        if (j.now[atom].seeded && has_unlike_neighbor(&j, atom, false))
            order->types[atom] = j.now[atom].type;
    free(j.preferred);
    free(j.peers);
    free(j.now);
    free(j.next);
    return status;
}

/* On a mixed site that has no commonest type, any other than the atom's own will do. */
static uint16_t type_in_learned(const mwm_structure *structure, int site, uint16_t own) {
    if (!mwm_is_misplaced(structure, site, own)) return own;
    const mwm_basis_site *basis = &structure->is.basis[site];
    return basis->type ? basis->type : (uint16_t)~own;
}

cspmwm_status mwm_find_order(const mwm_crystal *crystal, bool ordered, mwm_order *order) {
    const mwm_frame *frame = crystal->frame;
    order->types = calloc(crystal->fits->count + 1, sizeof *order->types);
    if (!order->types) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status =
        ordered ? mwm_learn_superlattices(crystal, &order->superlattices) : CSPMWM_OK;
    if (!status && order->superlattices.count) status = take_votes(crystal, order);
    for (size_t atom = 0; atom < frame->owned; atom++) {
        const mwm_structure *host = mwm_host_of(crystal, atom);
        if (mwm_has_types(host) && mwm_is_good(crystal, atom))
            order->types[atom] =
                type_in_learned(host, mwm_fit_of(crystal->fits, atom)->lattice.site,
                                mwm_type_of(frame->atoms, atom));
    }
    return status || !order->choices
               ? status
               : mwm_forward_bonded(frame, order->types, sizeof *order->types);
}

void mwm_order_release(mwm_order *order) {
    free(order->types);
    free(order->superlattices.all);
    free(order->choices);
    *order = (mwm_order){0};
}

/* The nearest sites of each sublattice vote. */
bool mwm_find_local_order(const mwm_crystal *crystal, const mwm_order *order, uint32_t atom,
                          mwm_hits *hits, mwm_local_order *local) {
    lattice l;
    if (!order->choices || !order->choices[atom] || !mwm_is_good_host(crystal, atom) ||
        !find_lattice(crystal, atom, hits, &l))
        return true;
    const mwm_superlattice *superlattice = &order->superlattices.all[order->choices[atom] - 1];
    const mwm_matrix columns = mwm_transposed(&superlattice->cell);
    double own[3];
    mwm_apply(
        &superlattice->to_cell,
        mwm_site_of(crystal->fits->known, &mwm_fit_of(crystal->fits, atom)->lattice)->position,
        own);
    local->superlattice = order->choices[atom];
    for (int sublattice = 0; sublattice < superlattice->sublattice_count; sublattice++) {
        uint16_t known[8];
        size_t count = 0;
        for (int corner = 0; corner < 8; corner++) {
            double x[3];
            mwm_subtract(superlattice->sublattices[sublattice], own, x);
            for (int d = 0; d < 3; d++) x[d] -= floor(x[d] + MWM_EXACTLY) + (corner >> d & 1);
            mwm_apply(&columns, x, x);
            const uint32_t point = mwm_norm(x) < MWM_FURTHEST_PEER * l.structure->is.spacing
                                       ? point_at(&l, x)
                                       : MWM_NO_POINT;
            if (point != MWM_NO_POINT && order->types[point]) known[count++] = order->types[point];
        }
        local->types[sublattice] = prevailing_type(known, count, 0.5);
    }
    return !l.failed;
}
