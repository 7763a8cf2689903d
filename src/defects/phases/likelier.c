/* Tells whether the atoms fit another lattice far better than the given one. */
#include "likelier.h"

#include "best_fit.h"
#include "defects/clusters/flags.h"
#include "domains/halo.h"

#include <stdlib.h>

enum { SAMPLE = 256 };

/* Lists a sample of the centres first, and then the other points within the cutoff of them. */
static bool take_sample(const mwm_balls *balls, const cspmwm_system *system, const mwm_atoms *atoms,
                        double cutoff, mwm_array *positions, size_t *count) {
    size_t centers = 0, seen = 0;
    for (size_t atom = 0; atom < atoms->count; atom++) centers += mwm_is_center(atoms, atom);
    uint8_t *taken = calloc(system->count + 1, 1);
    mwm_array hits = {0};
    bool done = taken != NULL;
    for (size_t atom = 0; done && atom < atoms->count; atom++) {
        if (!mwm_is_center(atoms, atom) || !(system->roles[atom] & CSPMWM_NEIGHBOR) || seen-- > 0)
            continue;
        seen = (centers / SAMPLE | 1) - 1;
        taken[atom] = true;
        done = mwm_push(positions, system->positions + 3 * atom, sizeof(double[3]));
    }
    *count = positions->count;
    for (size_t k = 0; done && k < *count; k++) {
        done = mwm_ball(balls, (const double *)positions->memory.data + 3 * k, cutoff, &hits);
        for (size_t m = 0; done && m < hits.count; m++) {
            const size_t point = ((const mwm_hit *)hits.memory.data)[m].point;
            if (!taken[point])
                done = mwm_push(positions, system->positions + 3 * point, sizeof(double[3]));
            taken[point] = true;
        }
    }
    mwm_clear(&hits);
    free(taken);
    return done;
}

/* Adds to the votes the atoms of a sample that fit each crystal best, or none. */
static cspmwm_status poll_sample(mwm_search *search, const mwm_balls *balls,
                                 const cspmwm_system *system, const mwm_atoms *atoms, double cutoff,
                                 double *votes) {
    mwm_array positions = {0};
    size_t count = 0;
    uint8_t *roles = take_sample(balls, system, atoms, cutoff, &positions, &count)
                         ? malloc(2 * positions.count + 1)
                         : NULL;
    cspmwm_status status = CSPMWM_ERROR_MEMORY;
    if (roles) {
        uint8_t *phases = roles + positions.count;
        for (size_t k = 0; k < positions.count; k++)
            roles[k] = CSPMWM_NEIGHBOR | (k < count ? CSPMWM_CENTER : 0);
        const cspmwm_system sample = {
            .count = positions.count, .positions = positions.memory.data, .roles = roles};
        status = mwm_fit_any_lattice(search, &sample, cutoff, 1, phases, NULL);
        for (size_t k = 0; !status && k < count; k++) votes[phases[k]]++;
    }
    free(roles);
    mwm_clear(&positions);
    return status;
}

static cspmwm_crystal clear_winner(cspmwm_crystal given, const double *votes) {
    int best = given;
    double all = votes[CSPMWM_NO_CRYSTAL];
    for (int crystal = CSPMWM_FCC; crystal < CSPMWM_PHASES; crystal++) {
        all += votes[crystal];
        if (votes[crystal] > votes[best]) best = crystal;
    }
    return votes[best] > 4 * votes[given] && votes[best] > all / 5 ? (cspmwm_crystal)best
                                                                   : CSPMWM_NO_CRYSTAL;
}

static cspmwm_status index_points(mwm_division *division, double cutoff, mwm_balls *balls) {
    mwm_halo halo = {0};
    const cspmwm_status status =
        mwm_halo_build(&halo, division, cutoff, "cutoff", &division->points);
    mwm_halo_release(&halo);
    const cspmwm_system system = mwm_system_of(&division->points);
    return status ? status : mwm_balls_build(balls, &system, cutoff);
}

cspmwm_status mwm_find_likelier(mwm_division *division, const mwm_balls *known,
                                const mwm_atoms *atoms, cspmwm_crystal given, double spacing,
                                cspmwm_crystal *likelier) {
    mwm_balls own = {0};
    cspmwm_status status = known ? CSPMWM_OK : index_points(division, 2 * spacing, &own);
    const cspmwm_system system = mwm_system_of(&division->points);
    double votes[CSPMWM_PHASES] = {0};
    if (!status)
        status = mwm_agree(&division->processes, poll_sample(division->search, known ? known : &own,
                                                             &system, atoms, 2 * spacing, votes));
    mwm_balls_release(&own);
    if (status) return status;
    mwm_sum_over(&division->processes, votes, CSPMWM_PHASES);
    *likelier = clear_winner(given, votes);
    return CSPMWM_OK;
}
