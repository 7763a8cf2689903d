/* Works out each site's shell, the symmetry and the scales of a structure. */
#include "structure.h"

#include "base/buffer.h"
#include "kernel_shells.h"

#include <stdlib.h>

/* The k-th of the sites in the cells around one, from that. Returns its site in the basis. */
static int site_around(const mwm_definition *definition, int from, int k, double vector[3]) {
    const int site = k / MWM_NEAR_CELLS;
    mwm_near_cell(k % MWM_NEAR_CELLS, vector);
    mwm_add_scaled(vector, 1, definition->basis[site].at);
    mwm_subtract(vector, definition->basis[from].at, vector);
    mwm_from_fractions(definition, vector, vector);
    return site;
}

static void put_in_order_of_kernel(const mwm_kernel_shell *shell, mwm_site *site) {
    site->has_kernel = shell->size > 0;
    for (int k = 0; site->has_kernel && k < shell->size; k++) {
        double vector[3];
        mwm_apply(&shell->to_structure, shell->vectors[k], vector);
        const int place = mwm_place_at(site, vector);
        site->has_kernel = place < site->size;
        if (!site->has_kernel) break;
        const mwm_place moved = site->places[k];
        site->places[k] = site->places[place];
        site->places[place] = moved;
    }
}

static bool find_shell(mwm_structure *structure, int from) {
    const mwm_definition *definition = &structure->is;
    mwm_site *site = &structure->sites[from];
    mwm_from_fractions(definition, definition->basis[from].at, site->position);
    int strays = 0;
    for (int k = 0; k < MWM_NEAR_CELLS * definition->site_count; k++) {
        mwm_place place = {0};
        place.site = (uint8_t)site_around(definition, from, k, place.vector);
        const double length = mwm_norm(place.vector);
        strays += length > definition->reach && length < 1.05 * definition->reach;
        if (length == 0 || length > definition->reach) continue;
        if (site->size == MWM_MAX_SHELL) return false;
        site->places[site->size++] = place;
        structure->bond = mwm_min(length, structure->bond);
        structure->reach = mwm_max(length, structure->reach);
    }
    put_in_order_of_kernel(mwm_shell_of_kernel(definition->kernel), site);
    if (strays > structure->strays) structure->strays = strays;
    if (site->size > structure->largest_shell) structure->largest_shell = site->size;
    return site->size > 0;
}

static void finish_places(mwm_structure *structure) {
    for (mwm_site *site = structure->sites; site < structure->sites + structure->is.site_count;
         site++)
        for (mwm_place *place = site->places; place < site->places + site->size; place++) {
            const double *v = place->vector;
            for (int d = 0; d < 3; d++) site->vectors[d][place - site->places] = (float)v[d];
            mwm_add_positions(&site->sums, 1, v, (const double[3]){0});
            place->back = (uint8_t)mwm_place_at(&structure->sites[place->site],
                                                (const double[3]){-v[0], -v[1], -v[2]});
        }
}

static int find_telltale(const mwm_structure *structure, const mwm_site *site) {
    for (int place = site->size - 1; place >= 0; place--)
        for (int k = 0; k < structure->is.site_count; k++)
            if (mwm_place_at(&structure->sites[k], site->places[place].vector) ==
                structure->sites[k].size)
                return place;
    return -1;
}

static mwm_renaming rename_site(const mwm_structure *structure, const mwm_site *site,
                                const mwm_matrix *back) {
    mwm_renaming found = {0};
    for (; found.site < structure->is.site_count; found.site++) {
        const mwm_site *other = &structure->sites[found.site];
        bool is_same = other->size == site->size;
        for (int k = 0; is_same && k < site->size; k++) {
            double vector[3];
            mwm_apply(back, site->places[k].vector, vector);
            found.places[k] = (uint8_t)mwm_place_at(other, vector);
            is_same = found.places[k] < other->size;
        }
        if (is_same) return found;
    }
    return (mwm_renaming){.site = -1};
}

static void compare_sites(mwm_structure *structure) {
    for (mwm_site *site = structure->sites; site < structure->sites + structure->is.site_count;
         site++) {
        site->telltale = find_telltale(structure, site);
        for (int k = 0; k < 2 * structure->symmetry.count; k++) {
            const mwm_matrix back =
                mwm_matrix_of(mwm_reversed(structure->symmetry.all[k / 2]), k % 2 ? -1 : 1);
            site->renamings[k / 2][k % 2] = rename_site(structure, site, &back);
        }
    }
}

/* Halfway from the last of the peers to the next shell of their sublattice. */
static double reach_of_peers(const mwm_definition *definition) {
    double last = 0, next = 0;
    for (int count = 0, before = 0; before < MWM_PEERS; before = last > 0 ? count : 0, count = 0) {
        last = next;
        next = HUGE_VAL;
        for (int k = 0; k < MWM_NEAR_CELLS * definition->site_count; k++) {
            double vector[3];
            const int site = site_around(definition, 0, k, vector);
            const double length = mwm_norm(vector);
            if (definition->basis[site].sublattice != definition->basis->sublattice) continue;
            if (length > last + MWM_EXACTLY)
                next = mwm_min(length, next);
            else
                count += length > 0;
        }
    }
    return (last + next) / 2;
}

cspmwm_status mwm_add_structure(mwm_structures *known, const mwm_definition *definition) {
    if (known->end == MWM_MOST_STRUCTURES) return CSPMWM_ERROR_CRYSTAL;
    mwm_structure *s = calloc(1, sizeof *s + (size_t)definition->site_count * sizeof *s->sites);
    if (!s) return CSPMWM_ERROR_MEMORY;
    s->is = *definition;
    s->bond = HUGE_VAL;
    for (int site = 0; site < definition->site_count; site++)
        if (!find_shell(s, site)) {
            free(s);
            return CSPMWM_ERROR_CRYSTAL;
        }
    finish_places(s);
    s->to_cell = mwm_cell_inverse(definition);
    s->volume = fabs(mwm_determinant(&definition->cell)) / definition->site_count;
    s->peers = reach_of_peers(definition);
    mwm_find_symmetry(definition, &s->symmetry);
    compare_sites(s);
    s->twins = s->symmetry;
    const double *normal = definition->twin;
    if (mwm_norm(normal) > 0)
        mwm_add_products(
            &s->twins, &s->symmetry,
            mwm_unit_quaternion((mwm_quaternion){{0, normal[0], normal[1], normal[2]}}),
            &s->symmetry);
    s->number = known->end;
    known->all[known->end++] = s;
    return CSPMWM_OK;
}

cspmwm_status mwm_know_built_in(mwm_structures *known) {
    if (known->end) return CSPMWM_OK;
    cspmwm_status status = CSPMWM_OK;
    for (known->end = CSPMWM_FCC; !status && known->end <= CSPMWM_WURTZITE;)
        status = mwm_add_structure(known, mwm_built_in((cspmwm_crystal)known->end));
    if (status) mwm_structures_release(known);
    for (int number = CSPMWM_FCC; number < known->end; number++) {
        mwm_structure *s = known->all[number];
        s->fault = known->all[s->is.fault];
        if (!s->fault) continue;
        mwm_add_products(&s->faults, &s->symmetry, mwm_quaternion_of(&s->is.from_fault),
                         &s->fault->symmetry);
        if (s->fault->strays > s->strays) s->strays = s->fault->strays;
    }
    for (int number = CSPMWM_FCC; number < known->end; number++) {
        mwm_structure *s = known->all[number];
        if (s->fault && mwm_norm(s->is.layers) > 0)
            mwm_add_products(&s->rods, &s->faults, mwm_quaternion_of(&s->fault->is.from_fault),
                             &s->symmetry);
    }
    return status;
}

void mwm_structures_release(mwm_structures *known) {
    for (int number = 0; number < known->end; number++) free(known->all[number]);
    *known = (mwm_structures){0};
}
