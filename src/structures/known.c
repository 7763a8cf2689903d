/* Makes structures from their definitions, and keeps them by number. */
#include "known.h"

#include "distances.h"
#include "kernel_shells.h"
#include "shells.h"

#include <stdlib.h>
#include <string.h>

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

static void finish_places(mwm_structure *structure) {
    for (int site = 0; site < structure->is.site_count; site++)
        put_in_order_of_kernel(mwm_shell_of_kernel(structure->is.kernel), &structure->sites[site]);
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

/* False if a shell lacks the symmetry, which takes a cell that is far from reduced. */
static bool rename_sites(mwm_structure *structure, int turn, bool inverts) {
    const mwm_matrix back =
        mwm_matrix_of(mwm_reversed(structure->symmetry.all[turn]), inverts ? -1 : 1);
    uint8_t images[MWM_MOST_SITES];
    const bool is_symmetry = mwm_map_sites(&structure->is, &back, images);
    for (int number = 0; number < structure->is.site_count; number++) {
        mwm_site *site = &structure->sites[number];
        mwm_renaming *renaming = &site->renamings[turn][inverts];
        renaming->site = is_symmetry ? images[number] : -1;
        for (int k = 0; is_symmetry && k < site->size; k++) {
            double vector[3];
            mwm_apply(&back, site->places[k].vector, vector);
            const int place = mwm_place_at(&structure->sites[renaming->site], vector);
            if (place == structure->sites[renaming->site].size) return false;
            renaming->places[k] = (uint8_t)place;
            if (renaming->site < number || (renaming->site == number && place < k))
                site->leaders &= ~(1U << k);
        }
    }
    return true;
}

static bool find_rotations(mwm_structure *s) {
    for (int site = 0; site < s->is.site_count; site++)
        s->sites[site].leaders = (1U << s->sites[site].size) - 1;
    for (int k = 0; k < 2 * s->symmetry.count; k++)
        if (!rename_sites(s, k / 2, k % 2)) return false;
    s->twins = s->symmetry;
    const double *normal = s->is.twin;
    if (mwm_norm(normal) > 0)
        mwm_add_products(
            &s->twins, &s->symmetry,
            mwm_unit_quaternion((mwm_quaternion){{0, normal[0], normal[1], normal[2]}}),
            &s->symmetry);
    return true;
}

static cspmwm_status add(mwm_structures *known, const mwm_definition *definition,
                         const mwm_learned_cell *learned) {
    if (known->end == MWM_MOST_STRUCTURES) return CSPMWM_ERROR_CRYSTAL;
    mwm_structure *s = calloc(1, sizeof *s + (size_t)definition->site_count * sizeof *s->sites);
    if (!s) return CSPMWM_ERROR_MEMORY;
    s->is = *definition;
    if (learned) {
        memcpy(&s->learned, learned, sizeof *learned);
        s->is.basis = s->learned.basis;
    }
    s->to_cell = mwm_cell_inverse(definition);
    s->volume = fabs(mwm_determinant(&definition->cell)) / definition->site_count;
    cspmwm_status status = mwm_choose_shells(s);
    if (!status) mwm_find_symmetry(definition, &s->symmetry);
    if (!status && !mwm_measure_distances(s)) status = CSPMWM_ERROR_MEMORY;
    if (!status) finish_places(s);
    if (!status && (s->symmetry.count > MWM_MOST_SYMMETRIES || !find_rotations(s)))
        status = CSPMWM_ERROR_CRYSTAL;
    if (status) {
        free(s);
        return status;
    }
    for (int site = 0; site < definition->site_count; site++)
        s->is_compound |= definition->basis[site].accepts != definition->basis->accepts;
    s->number = known->end;
    known->all[known->end++] = s;
    return CSPMWM_OK;
}

cspmwm_status mwm_add_structure(mwm_structures *known, const mwm_learned_cell *cell) {
    const mwm_definition definition = mwm_definition_of(cell);
    return add(known, &definition, cell);
}

cspmwm_status mwm_know_built_in(mwm_structures *known) {
    if (known->end) return CSPMWM_OK;
    cspmwm_status status = CSPMWM_OK;
    for (known->end = CSPMWM_FCC; !status && known->end <= CSPMWM_WURTZITE;)
        status = add(known, mwm_built_in((cspmwm_crystal)known->end), NULL);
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

void mwm_forget_structures(mwm_structures *known, int first) {
    for (; known->end > first; known->all[known->end] = NULL) free(known->all[--known->end]);
}

static bool is_same_cell(const mwm_learned_cell *a, const mwm_learned_cell *b) {
    return !memcmp((const char *)a, (const char *)b, sizeof *a);
}

cspmwm_status mwm_recall_structures(mwm_structures *known, const mwm_known_phases *phases) {
    cspmwm_status status = mwm_know_built_in(known);
    size_t kept = 0;
    while (kept < phases->count && known->all[CSPMWM_PHASES + kept] &&
           is_same_cell(&known->all[CSPMWM_PHASES + kept]->learned, &phases->cells[kept]))
        kept++;
    mwm_forget_structures(known, CSPMWM_PHASES + (int)kept);
    for (; !status && kept < phases->count; kept++)
        status = mwm_add_structure(known, &phases->cells[kept]);
    return status;
}

void mwm_structures_release(mwm_structures *known) { mwm_forget_structures(known, 0); }
