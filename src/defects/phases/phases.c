/* An atom's phase is the structure of its fit, if its own shell or most of its neighbours show that
 * clearly. */
#include "phases.h"

#include "defects/clusters/flags.h"

/* In a hot crystal most shells are rough, and it is enough that its neighbours agree with one. */
static uint8_t shown_by(const mwm_fits *fits, uint32_t point) {
    const uint8_t grade = fits->grades[point], structure = grade / MWM_GRADES;
    return fits->clear[point] ? fits->clear[point]
           : fits->looseness[structure] > 1 && mwm_is_good_grade(grade) &&
                   !mwm_empty_places(fits, point)
               ? structure
               : 0;
}

static uint8_t phase_of(const mwm_fits *fits, uint32_t atom) {
    const uint8_t own = shown_by(fits, atom);
    if (own || !mwm_is_good_grade(fits->grades[atom])) return own;
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    const int size = mwm_site_of(fits->known, &fit->lattice)->size;
    int lacking = size;
    for (uint32_t left = fit->open; left; left &= left - 1)
        lacking -= shown_by(fits, fit->bonds[__builtin_ctz(left)]) == fit->lattice.structure;
    return lacking <= size / MWM_LACKS_ONE_IN ? fit->lattice.structure : 0;
}

cspmwm_status mwm_find_phases(const mwm_processes *processes, const mwm_fits *fits,
                              const mwm_atoms *atoms, mwm_phases *phases) {
    phases->of_atoms = calloc(atoms->count + 1, 1);
    if (!phases->of_atoms) return CSPMWM_ERROR_MEMORY;
    uint8_t *restrict found = phases->of_atoms;
    const mwm_atoms own = *atoms;
    /* Counts that follow each other go to different places, so that none waits for the last. */
    enum { WAYS = 4 };
    size_t counts[WAYS][MWM_MOST_STRUCTURES] = {{0}};
    for (uint32_t atom = 0; atom < own.count; atom++)
        if (mwm_is_center(&own, atom))
            counts[atom % WAYS][found[atom] = fits->grades ? phase_of(fits, atom) : 0]++;
    for (int way = 0; way < WAYS; way++)
        for (int k = 0; k < MWM_MOST_STRUCTURES; k++) phases->atoms[k] += (double)counts[way][k];
    mwm_sum_over(processes, phases->atoms, MWM_MOST_STRUCTURES);
    for (int k = CSPMWM_PHASES; k < MWM_MOST_STRUCTURES; k++) phases->learned += phases->atoms[k];
    return CSPMWM_OK;
}

static void measure_cell(const mwm_crystal *crystal, const mwm_structure *structure,
                         mwm_phase *phase) {
    const mwm_matrix *ideal = &structure->is.conventional;
    phase->sites = (int64_t)mwm_round(fabs(mwm_determinant(ideal)) / structure->volume);
    mwm_matrix real;
    for (int k = 0; k < 3; k++) {
        mwm_apply(&crystal->stretches[structure->number], ideal->row[k], real.row[k]);
        phase->lengths[k] = mwm_norm(real.row[k]);
        mwm_make_unit(real.row[k]);
    }
    for (int k = 0; k < 3; k++)
        phase->angles[k] =
            acos(mwm_dot(real.row[(k + 1) % 3], real.row[(k + 2) % 3])) * 180 / acos(-1);
}

cspmwm_status mwm_list_phases(const mwm_crystal *crystal, const mwm_grains *grains,
                              mwm_phases *phases) {
    const mwm_structures *known = crystal->fits->known;
    phases->table = calloc((size_t)known->end, sizeof *phases->table);
    if (!phases->table) return CSPMWM_ERROR_MEMORY;
    for (int number = 1; number < known->end; number++) {
        mwm_phase phase = {.id = number, .atoms = (int64_t)phases->atoms[number]};
        for (size_t k = 0; k < grains->count; k++)
            phase.grains += grains->grains[k].phase == number;
        if (!phase.grains) continue;
        measure_cell(crystal, known->all[number], &phase);
        phases->table[phases->count++] = phase;
    }
    return CSPMWM_OK;
}
