/* Gives each atom around a region to a site. */
#include "occupancy.h"

#include <string.h>

/* Bounds the recursion. Pairs that cancel are neighbours, or nearly. */
enum { LONGEST_CHAIN = 200 };
/* With fewer of the votes, an antiphase boundary passes through. */
#define ONE_DOMAIN 0.9

static int32_t place_of(const mwm_occupancy *o, const mwm_site *site) {
    int32_t place = 0;
    for (int d = 0; d < 3; d++) place = place * o->size[d] + (site->cell[d] - o->low[d]);
    return place * o->sites->basis_count + site->basis;
}

static mwm_site site_of(const mwm_occupancy *o, size_t place) {
    mwm_site site = {.basis = (int)place % o->sites->basis_count};
    for (int d = 2, rest = (int)place / o->sites->basis_count; d >= 0; rest /= o->size[d--])
        site.cell[d] = o->low[d] + rest % o->size[d];
    return site;
}

void mwm_place_position(const mwm_occupancy *o, size_t place, double x[3]) {
    const mwm_site site = site_of(o, place);
    mwm_site_position(o->sites, &site, x);
}

static int sublattice_of(const mwm_occupancy *o, size_t place) {
    const mwm_site site = site_of(o, place);
    return mwm_sublattice_of(o->sites, &site);
}

cspmwm_status mwm_type_sublattices(mwm_occupancy *o) {
    uint16_t *votes = mwm_reserve(&o->votes, o->count, sizeof *votes);
    if (!votes) return CSPMWM_ERROR_MEMORY;
    const int sublattices = o->sites->crystal == CSPMWM_FCC ? MWM_SUBLATTICES : 2;
    for (int sublattice = 0; sublattice < sublattices; sublattice++) {
        size_t count = 0;
        for (size_t atom = 0; atom < o->count; atom++) {
            const mwm_nearby *voter = &o->atoms[atom];
            if (voter->types.site && voter->row == MWM_UNFLAGGED &&
                sublattice_of(o, (size_t)o->place[atom]) == sublattice)
                votes[count++] = voter->types.site;
        }
        o->types[sublattice] = mwm_prevailing_type(votes, count, ONE_DOMAIN);
        if (o->types[sublattice]) continue;
        memset(o->types, 0, sizeof o->types);
        break;
    }
    return CSPMWM_OK;
}

uint16_t mwm_type_of_place(const mwm_occupancy *o, size_t place) {
    return o->types[0] ? o->types[sublattice_of(o, place)] : 0;
}

const mwm_nearby *mwm_holder_of(const mwm_occupancy *o, size_t place) {
    const uint16_t type = mwm_type_of_place(o, place);
    const double level = 1e-6 * mwm_dot(o->sites->map.row[0], o->sites->map.row[0]);
    double x[3];
    mwm_place_position(o, place, x);
    const mwm_nearby *holder = &o->atoms[o->first[place]];
    for (int32_t k = o->next[o->first[place]]; k != MWM_NOBODY; k = o->next[k]) {
        const mwm_nearby *rival = &o->atoms[k];
        const int better = type ? (rival->types.own == type) - (holder->types.own == type) : 0;
        const double lead = mwm_square_distance(holder->x, x) - mwm_square_distance(rival->x, x);
        if (better ? better > 0 : lead > level || (lead > -level && rival->id < holder->id))
            holder = rival;
    }
    return holder;
}

void mwm_occupancy_release(mwm_occupancy *o) {
    mwm_release(&o->memory);
    mwm_release(&o->votes);
}

static void seat(mwm_occupancy *o, int32_t atom, int32_t place) {
    o->next[atom] = o->first[place];
    o->first[place] = atom;
    o->place[atom] = place;
}

static void reseat(mwm_occupancy *o, int32_t atom, int32_t place) {
    int32_t *link = &o->first[o->place[atom]];
    while (*link != atom) link = &o->next[*link];
    *link = o->next[atom];
    seat(o, atom, place);
}

cspmwm_status mwm_occupy(mwm_occupancy *o, const mwm_sites *sites, const mwm_nearby *atoms,
                         size_t count, double radius) {
    *o = (mwm_occupancy){.sites = sites,
                         .atoms = atoms,
                         .count = count,
                         .places = (size_t)sites->basis_count,
                         .memory = o->memory,
                         .votes = o->votes};
    const mwm_matrix to_cells = mwm_product(&sites->to_cells, &sites->inverse_map);
    double middle[3];
    mwm_site_coordinates(sites, (const double[3]){0}, middle);
    for (int d = 0; d < 3; d++) {
        /* Rounding, the basis and the sites around an atom each add a little. */
        const int reach = (int)(radius * mwm_norm(to_cells.row[d])) + 4;
        o->low[d] = (int)mwm_round(middle[d]) - reach;
        o->size[d] = 2 * reach + 1;
        o->places *= (size_t)o->size[d];
    }
    o->first = mwm_reserve(&o->memory, 2 * o->places + 2 * count, sizeof *o->first);
    if (!o->first) return CSPMWM_ERROR_MEMORY;
    o->next = o->first + o->places;
    o->place = o->next + count;
    o->visit = (uint32_t *)(o->place + count);
    memset(o->first, 0xff, o->places * sizeof *o->first);
    for (size_t atom = 0; atom < count; atom++) {
        const mwm_site site = mwm_nearest_site(sites, atoms[atom].x);
        seat(o, (int32_t)atom, place_of(o, &site));
    }
    return CSPMWM_OK;
}

bool mwm_has_close_call(const mwm_occupancy *o) {
    for (int32_t atom = 0; atom < (int32_t)o->count; atom++) {
        const mwm_nearby *own = &o->atoms[atom];
        if (own->row != own->around || o->next[o->first[o->place[atom]]] != MWM_NOBODY) continue;
        mwm_site around[MWM_SITES_AROUND];
        const double limit = sqrt(mwm_nearest_site(o->sites, own->x).square) + MWM_CLOSE_CALL;
        for (int k = mwm_sites_around(o->sites, own->x, around); k-- > 0;) {
            const int32_t other = place_of(o, &around[k]);
            if (around[k].square < limit * limit && other != o->place[atom] &&
                o->first[other] != MWM_NOBODY)
                return true;
        }
    }
    return false;
}

/* Takes one atom off a place, by a chain of moves that ends on an empty one. */
static bool vacate(mwm_occupancy *o, int32_t place, double radius, uint32_t round, int depth) {
    o->visit[place] = round;
    for (int32_t atom = o->first[place]; atom != MWM_NOBODY && depth < LONGEST_CHAIN;
         atom = o->next[atom]) {
        mwm_site around[MWM_SITES_AROUND];
        const double *x = o->atoms[atom].x,
                     limit = sqrt(mwm_nearest_site(o->sites, x).square) + MWM_AS_NEAR;
        for (int k = limit < 0.5 || mwm_norm(x) > radius ? 0
                                                         : mwm_sites_around(o->sites, x, around);
             k-- > 0;) {
            const int32_t other = place_of(o, &around[k]);
            if (around[k].square > limit * limit || o->visit[other] == round) continue;
            if (o->first[other] != MWM_NOBODY && !vacate(o, other, radius, round, depth + 1))
                continue;
            reseat(o, atom, other);
            return true;
        }
    }
    return false;
}

void mwm_occupancy_relax(mwm_occupancy *o, double radius) {
    memset(o->visit, 0, o->places * sizeof *o->visit);
    uint32_t round = 1;
    for (int32_t place = 0; place < (int32_t)o->places; place++)
        while (o->first[place] != MWM_NOBODY && o->next[o->first[place]] != MWM_NOBODY &&
               o->visit[place] != round && vacate(o, place, radius, round, 0))
            round++;
}
