/* Gives each atom around a region to a site. */
#include "occupancy.h"

#include <string.h>

/* Bounds the recursion. Pairs that cancel are neighbours, or nearly. */
enum { LONGEST_CHAIN = 200 };

static int32_t place_of(const mwm_occupancy *o, const mwm_site *site) {
    int32_t place = 0;
    for (int d = 0; d < 3; d++) place = place * o->size[d] + (site->cell[d] - o->low[d]);
    return place * o->sites->basis_count + site->basis;
}

void mwm_place_position(const mwm_occupancy *o, size_t place, double x[3]) {
    mwm_site site = {.basis = (int)place % o->sites->basis_count};
    for (int d = 2, rest = (int)place / o->sites->basis_count; d >= 0; rest /= o->size[d--])
        site.cell[d] = o->low[d] + rest % o->size[d];
    mwm_site_position(o->sites, &site, x);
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
                         .memory = o->memory};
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
