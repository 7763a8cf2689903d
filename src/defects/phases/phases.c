/* An atom's phase is the structure of its fit, if its own shell or most of its neighbours show that
 * clearly. */
#include "phases.h"

#include "defects/clusters/flags.h"

static uint8_t phase_of(const mwm_fits *fits, uint32_t atom) {
    if (fits->clear[atom] || !mwm_is_good_grade(fits->grades[atom])) return fits->clear[atom];
    const mwm_fit *fit = mwm_fit_of(fits, atom);
    const int size = mwm_site_of(fits->known, &fit->lattice)->size;
    int lacking = size;
    for (uint32_t left = fit->open; left; left &= left - 1)
        lacking -= fits->clear[fit->bonds[__builtin_ctz(left)]] == fit->lattice.structure;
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
        for (int k = 0; k < CSPMWM_PHASES; k++) phases->atoms[k] += (double)counts[way][k];
    mwm_sum_over(processes, phases->atoms, CSPMWM_PHASES);
    return CSPMWM_OK;
}
