/* Gives each atom a phase, whichever lattice was named.
 *
 * In a melt a shell fits by chance, and in a hot crystal one fails by chance. So an atom's own best
 * fit counts as one opinion, and its neighbours' can overrule it. */
#include "phases.h"

#include "best_fit.h"
#include "defects/clusters/flags.h"
#include "neighbors/bounds.h"

#include <stdlib.h>
#include <string.h>

/* In d of the named lattice. Another phase may be much less dense. */
#define REACH 3.0

/* Of the 12 neighbours. In a layer of the other stacking 6 are alike, and in a melt hardly any. */
enum { SUPPORT = 2, OVERRULE = 8 };

static uint8_t phase_of(const uint8_t *fits, const mwm_neighborhood *around, size_t atom) {
    int votes[CSPMWM_PHASES] = {0};
    for (int k = 0; k < around->count; k++) votes[fits[around->nearest[k]]]++;
    if (fits[atom] && votes[fits[atom]] >= SUPPORT) return fits[atom];
    for (int phase = CSPMWM_PHASE_FCC; phase < CSPMWM_PHASES; phase++)
        if (votes[phase] >= OVERRULE) return (uint8_t)phase;
    return CSPMWM_PHASE_DISORDERED;
}

/* With a scene, the first `owned` points of the system are its atoms. */
static cspmwm_status classify(mwm_search *search, const mwm_scene *scene, cspmwm_system system,
                              size_t owned, double cutoff, int threads, uint8_t *phases) {
    uint8_t *fits = calloc(system.count + 1, 1), *roles = malloc(system.count + 1);
    mwm_neighborhood *neighborhoods = calloc(owned + 1, sizeof *neighborhoods);
    cspmwm_status status = fits && roles && neighborhoods ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; !status && point < system.count; point++) {
        const unsigned role = mwm_role(&system, point);
        roles[point] = (uint8_t)(point >= owned ? CSPMWM_NEIGHBOR
                                 : role         ? role | CSPMWM_CENTER
                                                : 0);
    }
    system.roles = roles;
    if (!status)
        status = mwm_fit_any_lattice(search, &system, cutoff, threads, fits, neighborhoods);
    if (scene) status = mwm_agree(scene->halo.processes, status);
    if (!status && scene) status = mwm_halo_forward(&scene->halo, fits, 1);
    for (size_t atom = 0; !status && atom < owned; atom++)
        phases[atom] = phase_of(fits, &neighborhoods[atom], atom);
    free(fits);
    free(roles);
    free(neighborhoods);
    return status;
}

cspmwm_status mwm_find_phases(const mwm_division *division, const mwm_scene *scene,
                              const mwm_atoms *atoms, mwm_detection *output) {
    uint8_t *phases = output->phases = calloc(atoms->count + 1, 1);
    if (!phases) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status =
        scene->spacing > 0 ? classify(division->search, scene, scene->system, scene->owned,
                                      REACH * scene->spacing, scene->threads, phases)
                           : CSPMWM_OK;
    if (status) return status;
    for (size_t atom = 0; atom < atoms->count; atom++)
        if (mwm_is_center(atoms, atom))
            output->totals.phases[phases[atom]]++;
        else
            phases[atom] = CSPMWM_PHASE_DISORDERED;
    mwm_sum_over(&division->processes, output->totals.phases, CSPMWM_PHASES);
    return CSPMWM_OK;
}

cspmwm_status mwm_phases_of_whole(mwm_search *search, const cspmwm_options *options,
                                  const cspmwm_system *system, uint8_t *phases) {
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    int threads = 1;
    cspmwm_status status = mwm_count_threads(options->threads, &threads);
    if (!status)
        status = classify(search, NULL, *system, system->count, options->cutoff, threads, phases);
    for (size_t atom = 0; !status && atom < system->count; atom++)
        if (!(mwm_role(system, atom) & CSPMWM_CENTER)) phases[atom] = CSPMWM_PHASE_DISORDERED;
    return status;
}
