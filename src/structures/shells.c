/* Chooses the neighbours that make each site's shell.
 *
 * Bonds are taken by length, all equal ones at once, so the shells are symmetric and each bond has
 * both of its ends. A length is passed over if no site needs it, as those within graphite's sheets
 * are once a site lacks only the next sheet. */
#include "shells.h"

#include "base/array.h"

#define LONGEST 1.8 /* in d; the halo is made for no longer bond */
/* Such lengths make one shell, and are taken together if there is room. */
#define NEARLY_EQUAL 1.015
enum { ENOUGH = 12, FEWEST = 8 };
/* The firmness of twelve bonds in all directions is 4/3. This much takes about one across a sheet.
 */
#define FIRM 0.8
/* In bonds: a site this far beyond the longest is at the rim of the shell. */
#define RIM 0.25

typedef struct {
    double length;
    int from, order;
    mwm_place place;
} bond;
typedef MWM_ARRAY(bond) bond_list;

static int shortest_first(const void *first, const void *second) {
    const bond *a = first, *b = second;
    return a->length != b->length ? MWM_ORDER(a->length, b->length) : MWM_ORDER(a->order, b->order);
}

static bool list_bonds(const mwm_structure *structure, bond_list *bonds) {
    const mwm_definition *is = &structure->is;
    const double longest = LONGEST * is->spacing;
    for (int pair = 0; pair < is->site_count * is->site_count; pair++) {
        bond own = {.from = pair / is->site_count, .place.site = (uint8_t)(pair % is->site_count)};
        double gap[3], *vector = own.place.vector;
        mwm_subtract(is->basis[own.place.site].at, is->basis[own.from].at, gap);
        for (int d = 0; d < 3; d++) gap[d] -= mwm_round(gap[d]);
        for (int k = 0; k < MWM_NEAR_CELLS; k++) {
            mwm_near_cell(k, vector);
            mwm_add_scaled(vector, 1, gap);
            mwm_from_fractions(is, vector, vector);
            own.length = mwm_norm(vector);
            own.order = (int)bonds->count;
            if (own.length > 0 && own.length < longest && !MWM_PUSH(bonds, own)) return false;
        }
    }
    MWM_SORT(bonds, shortest_first);
    return true;
}

/* How well a shell holds its site in the weakest direction. */
static double firmness_of(const mwm_place *places, int size) {
    const mwm_matrix one = mwm_identity();
    mwm_matrix moment = mwm_scaled(&one, 0.01);
    for (const mwm_place *p = places; p < places + size; p++)
        mwm_add_outer(&moment, 1 / mwm_dot(p->vector, p->vector), p->vector, p->vector);
    const mwm_matrix give = mwm_inverse(&moment);
    return 1 / (give.row[0][0] + give.row[1][1] + give.row[2][2]);
}

/* Whether bonds join all of a shell without its site. Only then does it enclose a vacancy. */
static bool hangs_together(const mwm_structure *structure, const mwm_site *site) {
    uint32_t reached = 1, left = 1;
    while (left) {
        const mwm_place *from = &site->places[__builtin_ctz(left)];
        const mwm_site *there = &structure->sites[from->site];
        uint32_t fresh = 0;
        for (int k = 0; k < site->size; k++) {
            double vector[3];
            mwm_subtract(site->places[k].vector, from->vector, vector);
            if (!(reached >> k & 1) && mwm_place_at(there, vector) < there->size) fresh |= 1U << k;
        }
        reached |= fresh;
        left = (left & (left - 1)) | fresh;
    }
    return reached == (1U << site->size) - 1;
}

/* Bonds of one length. */
static void take_if_needed(mwm_structure *structure, const bond *first, const bond *end) {
    int sizes[MWM_MOST_SITES];
    for (int k = 0; k < structure->is.site_count; k++) sizes[k] = structure->sites[k].size;
    for (const bond *b = first; b < end; b++) {
        if (sizes[b->from] == MWM_MAX_SHELL) return;
        structure->sites[b->from].places[sizes[b->from]++] = b->place;
    }
    bool is_needed = first->length < NEARLY_EQUAL * structure->reach;
    for (int k = 0; k < structure->is.site_count && !is_needed; k++) {
        const mwm_site *site = &structure->sites[k];
        if (sizes[k] == site->size) continue;
        const double before = firmness_of(site->places, site->size);
        is_needed = site->size < ENOUGH ||
                    (before < FIRM && firmness_of(site->places, sizes[k]) > 1.2 * before) ||
                    (before >= FIRM && !hangs_together(structure, site));
    }
    if (!is_needed) return;
    for (int k = 0; k < structure->is.site_count; k++) structure->sites[k].size = sizes[k];
    structure->reach = first->length;
}

static bool finish_site(mwm_structure *structure, int number, const bond_list *bonds) {
    mwm_site *site = &structure->sites[number];
    mwm_from_fractions(&structure->is, structure->is.basis[number].at, site->position);
    int strays = -site->size;
    for (const bond *b = bonds->items; b < bonds->items + bonds->count; b++)
        strays += b->from == number && b->length < structure->reach + RIM * structure->bond;
    if (strays > structure->strays) structure->strays = strays;
    if (site->size > structure->largest_shell) structure->largest_shell = site->size;
    return site->size >= FEWEST && firmness_of(site->places, site->size) > FIRM / 2;
}

cspmwm_status mwm_choose_shells(mwm_structure *structure) {
    bond_list bonds = {0};
    cspmwm_status status = list_bonds(structure, &bonds) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    const bond *all = bonds.items;
    for (size_t first = 0, end = 0; !status && first < bonds.count; first = end) {
        end = first + 1;
        while (end < bonds.count && all[end].length < all[end - 1].length + MWM_EXACTLY) end++;
        structure->bond = all->length;
        take_if_needed(structure, all + first, all + end);
    }
    for (int site = 0; !status && site < structure->is.site_count; site++)
        if (!finish_site(structure, site, &bonds)) status = CSPMWM_ERROR_CRYSTAL;
    MWM_CLEAR(&bonds);
    return status;
}
