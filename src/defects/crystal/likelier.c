/* Tells whether the atoms fit another lattice far better than the given one. */
#include "likelier.h"

#include "csp/crystal.h"
#include "defects/clusters/flags.h"
#include "domains/halo.h"
#include "fit_kernels.h"

#include <stdlib.h>

enum { SAMPLE = 256, MOST_NEIGHBORS = 16, CHOICES = CSPMWM_DIAMOND + 1 };

static cspmwm_status vote(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread, (void)atom;
    mwm_sort_kept(block);
    double r[MOST_NEIGHBORS][3] = {{0}}, least = INFINITY;
    for (size_t k = 0; k < block->kept; k++) mwm_kept_vector(block, k, r[k]);
    int best = CSPMWM_NO_CRYSTAL;
    for (int crystal = CSPMWM_FCC; crystal <= CSPMWM_DIAMOND; crystal++) {
        const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)crystal);
        const size_t inner = mwm_inner_neighbors((cspmwm_crystal)crystal);
        mwm_shell_fit fit;
        if (block->kept < inner + (size_t)shell->size || !mwm_fit_shell(shell, r[inner], &fit))
            continue;
        /* Strain alone turns bcc into fcc, so it counts too. */
        const double error = fit.misfit + 4 * fit.strain;
        best = error < least ? crystal : best;
        least = mwm_min(error, least);
    }
    ((double *)context)[best]++;
    return CSPMWM_OK;
}

/* Adds to the votes the atoms of a sample that fit each crystal best, or none. */
static cspmwm_status poll_sample(mwm_search *search, const cspmwm_system *system,
                                 const mwm_atoms *atoms, double cutoff, double *votes) {
    uint8_t *roles = malloc(system->count + 1);
    if (!roles) return CSPMWM_ERROR_MEMORY;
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
    const cspmwm_status status =
        mwm_search_run(search, &(mwm_query){&sample, MOST_NEIGHBORS, cutoff, 1, vote, votes, NULL});
    free(roles);
    return status;
}

static cspmwm_crystal clear_winner(cspmwm_crystal given, const double *votes) {
    int best = given;
    double all = votes[CSPMWM_NO_CRYSTAL];
    for (int crystal = CSPMWM_FCC; crystal <= CSPMWM_DIAMOND; crystal++) {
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
