/* Tells whether the atoms fit another lattice far better than the given one. */
#include "likelier.h"

#include "defects/clusters/flags.h"
#include "defects/fits/best_fit.h"

enum { SAMPLE = 256 };
#define REACH 1.5 /* in d */

static cspmwm_crystal clear_winner(int given, const double *votes, double all) {
    int best = given;
    for (int crystal = CSPMWM_FCC; crystal < CSPMWM_PHASES; crystal++)
        if (votes[crystal] > votes[best]) best = crystal;
    return votes[best] > 4 * votes[given] && votes[best] > all / 5 ? (cspmwm_crystal)best
                                                                   : CSPMWM_NO_CRYSTAL;
}

cspmwm_crystal mwm_likelier_by_fits(const mwm_fits *fits, int given) {
    return clear_winner(given, fits->good, fits->atoms);
}

/* Adds to the votes the atoms of a sample that fit each structure best, or none. */
static cspmwm_status poll_sample(const mwm_division *division, const mwm_balls *balls,
                                 const mwm_atoms *atoms, double *votes) {
    size_t centers = 0, seen = 0;
    for (size_t atom = 0; atom < atoms->count; atom++) centers += mwm_is_center(atoms, atom);
    uint32_t sample[2 * SAMPLE];
    int count = 0;
    for (uint32_t atom = 0; atom < atoms->count && count < 2 * SAMPLE; atom++)
        if (mwm_is_center(atoms, atom) && division->points.roles[atom] & CSPMWM_NEIGHBOR &&
            seen++ % (centers / SAMPLE | 1) == 0)
            sample[count++] = atom;
    mwm_cloud cloud = {0};
    bool done = true;
    for (int first = 0; done && first < count; first += MWM_BATCH) {
        const int used = count - first < MWM_BATCH ? count - first : MWM_BATCH;
        mwm_nearest_atoms nearest[MWM_BATCH];
        mwm_found_fit found[MWM_BATCH];
        done = mwm_find_best_fits(division->structures, balls, REACH, sample + first, used, &cloud,
                                  nearest, found);
        for (int k = 0; done && k < used; k++) votes[found[k].lattice.structure]++;
    }
    mwm_cloud_release(&cloud);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_find_likelier(mwm_division *division, const mwm_atoms *atoms, int given,
                                double spacing, cspmwm_crystal *likelier) {
    const double range = MWM_WIDER * REACH * spacing;
    mwm_halo halo = {0};
    mwm_balls balls = {.isa = division->search->isa, .unit = spacing};
    cspmwm_status status = mwm_halo_build(&halo, division, range, "cutoff", &division->points);
    const cspmwm_system system = mwm_system_of(&division->points);
    double votes[MWM_MOST_STRUCTURES] = {0}, all = 0;
    if (!status) status = mwm_balls_build(&balls, &system, range);
    if (!status) status = poll_sample(division, &balls, atoms, votes);
    mwm_halo_release(&halo);
    mwm_balls_release(&balls);
    if (status) return status;
    mwm_sum_over(&division->processes, votes, (size_t)division->structures->end);
    for (int k = 0; k < MWM_MOST_STRUCTURES; k++) all += votes[k];
    *likelier = clear_winner(given, votes, all);
    return CSPMWM_OK;
}
