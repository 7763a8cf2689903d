/* Tells whether the atoms fit another lattice far better than the given one. */
#include "likelier.h"

#include "best_fit.h"
#include "defects/clusters/flags.h"
#include "domains/halo.h"

#include <stdlib.h>

enum { SAMPLE = 256, CHOICES = CSPMWM_WURTZITE + 1 };

static const cspmwm_crystal CRYSTALS[CSPMWM_PHASES] = {
    CSPMWM_NO_CRYSTAL, CSPMWM_FCC, CSPMWM_HCP, CSPMWM_BCC, CSPMWM_DIAMOND, CSPMWM_WURTZITE};

/* Adds to the votes the atoms of a sample that fit each crystal best, or none. */
static cspmwm_status poll_sample(mwm_search *search, const cspmwm_system *system,
                                 const mwm_atoms *atoms, double cutoff, double *votes) {
    uint8_t *roles = malloc(2 * system->count + 1);
    if (!roles) return CSPMWM_ERROR_MEMORY;
    uint8_t *phases = roles + system->count;
    size_t centers = 0, seen = 0;
    for (size_t atom = 0; atom < atoms->count; atom++) centers += mwm_is_center(atoms, atom);
    for (size_t atom = 0; atom < system->count; atom++) {
        roles[atom] = (uint8_t)mwm_role(system, atom);
        const bool chosen = atom < atoms->count && mwm_is_center(atoms, atom) &&
                            seen++ % ((centers / SAMPLE) | 1) == 0;
        if (!chosen) roles[atom] &= CSPMWM_NEIGHBOR;
    }
    cspmwm_system sample = *system;
    sample.roles = roles;
    const cspmwm_status status = mwm_fit_any_lattice(search, &sample, cutoff, 1, phases, NULL);
    for (size_t atom = 0; !status && atom < system->count; atom++)
        if (roles[atom] & CSPMWM_CENTER) votes[CRYSTALS[phases[atom]]]++;
    free(roles);
    return status;
}

static cspmwm_crystal clear_winner(cspmwm_crystal given, const double *votes) {
    int best = given;
    double all = votes[CSPMWM_NO_CRYSTAL];
    for (int crystal = CSPMWM_FCC; crystal < CHOICES; crystal++) {
        all += votes[crystal];
        if (votes[crystal] > votes[best]) best = crystal;
    }
    return votes[best] > 4 * votes[given] && votes[best] > all / 5 ? (cspmwm_crystal)best
                                                                   : CSPMWM_NO_CRYSTAL;
}

cspmwm_status mwm_find_likelier(mwm_division *division, const mwm_atoms *atoms,
                                cspmwm_crystal given, double spacing, cspmwm_crystal *likelier) {
    mwm_halo halo = {0};
    cspmwm_status status =
        mwm_halo_build(&halo, division, 2 * spacing, "cutoff", &division->points);
    mwm_halo_release(&halo);
    if (status) return status;
    const cspmwm_system system = mwm_system_of(&division->points);
    double votes[CHOICES] = {0};
    status = mwm_agree(&division->processes,
                       poll_sample(division->search, &system, atoms, 2 * spacing, votes));
    if (status) return status;
    mwm_sum_over(&division->processes, votes, CHOICES);
    *likelier = clear_winner(given, votes);
    return CSPMWM_OK;
}
