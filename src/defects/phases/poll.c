/* Asks a few atoms which built-in lattice they fit, before there is any scale or frame. */
#include "poll.h"

#include "csp/crystal.h"
#include "defects/clusters/flags.h"
#include "defects/fits/best_fit.h"
#include "defects/frame/lots.h"
#include "domains/divided_csp.h"

#include <stdlib.h>

typedef struct {
    int64_t atom;
    mwm_nearest_atoms nearest; /* in the unit of its scale */
    double scale;              /* the root mean square distance of the first twelve */
} voter;
typedef MWM_ARRAY(voter) voters;

typedef struct {
    double scale;
    int64_t structure;
} vote;
typedef MWM_ARRAY(vote) votes;

static cspmwm_status take_neighbors(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const voters *all = context;
    voter *own = MWM_FIND(all, &(int64_t){(int64_t)atom}, mwm_by_first_number);
    mwm_sort_kept(block);
    double sum = 0;
    for (size_t k = 0; k < 12 && block->kept >= 12; k++) sum += block->square[k];
    own->scale = sqrt(sum / 12);
    own->nearest.count = sum > 0 ? (int)block->kept : 0;
    for (int k = 0; k < own->nearest.count; k++) {
        mwm_kept_vector(block, (size_t)k, own->nearest.r[k]);
        for (int d = 0; d < 3; d++) own->nearest.r[k][d] /= own->scale;
    }
    return CSPMWM_OK;
}

/* The CSP of wurtzite looks for as many as any lattice needs. What it meets is no finding. */
static cspmwm_status find_neighbors(mwm_division *division, cspmwm_options options, voters *all) {
    cspmwm_results results = {.values = malloc((division->points.owned + 1) * sizeof(double))};
    if (!results.values) return CSPMWM_ERROR_MEMORY;
    const mwm_findings findings = division->findings;
    const double depth = division->depth, usual_reach = division->usual_reach;
    options.n = 12;
    division->shell_log = (mwm_shell_log){take_neighbors, NULL, all};
    const cspmwm_status status = mwm_csp_of_points(division, &options, CSPMWM_WURTZITE, &results);
    division->shell_log = (mwm_shell_log){0};
    division->depth = depth;
    division->usual_reach = usual_reach;
    if (!status) division->findings = findings;
    free(results.values);
    return status;
}

static bool choose_voters(mwm_division *division, const mwm_atoms *atoms, double share,
                          voters *all) {
    const mwm_lots lots = mwm_lots_of(division, atoms);
    uint8_t *roles = division->points.roles;
    bool done = true;
    for (size_t atom = 0; done && atom < atoms->count; atom++) {
        if (roles[atom] == (CSPMWM_CENTER | CSPMWM_NEIGHBOR) && mwm_lot_of(&lots, atom) < share)
            done = MWM_PUSH(all, (voter){.atom = (int64_t)atom});
        else
            roles[atom] &= CSPMWM_NEIGHBOR;
    }
    return done;
}

static int by_scale(const void *a, const void *b) {
    return MWM_ORDER(((const vote *)a)->scale, ((const vote *)b)->scale);
}

static cspmwm_status count_votes(const mwm_division *division, const voters *all, mwm_poll *poll) {
    votes cast = {0};
    bool done = true;
    for (const voter *v = all->items; done && v < all->items + all->count; v++) {
        mwm_found_fit found;
        mwm_fit_nearest(division->structures, division->search->isa, &v->nearest, 1, &found);
        if (v->nearest.count) done = MWM_PUSH(&cast, (vote){v->scale, found.lattice.structure});
    }
    done = done && !MWM_SHARE(&division->processes, &cast);
    MWM_SORT(&cast, by_scale);
    *poll = (mwm_poll){.all = (double)cast.count,
                       .scale = cast.count ? cast.items[cast.count / 2].scale : 0};
    for (size_t k = 0; k < cast.count; k++) poll->votes[cast.items[k].structure]++;
    for (cspmwm_crystal lattice = CSPMWM_FCC; lattice <= CSPMWM_WURTZITE; lattice++)
        if (poll->votes[lattice] > (poll->leader ? poll->votes[poll->leader] : 0))
            poll->leader = lattice;
    MWM_CLEAR(&cast);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_poll_atoms(mwm_division *division, const cspmwm_options *options,
                             const mwm_atoms *atoms, double share, mwm_poll *poll) {
    voters all = {0};
    cspmwm_status status = mwm_take_atoms(division, atoms);
    if (!status && !choose_voters(division, atoms, share, &all)) status = CSPMWM_ERROR_MEMORY;
    if (!status) status = find_neighbors(division, *options, &all);
    if (!status) status = count_votes(division, &all, poll);
    MWM_CLEAR(&all);
    return status;
}

cspmwm_crystal mwm_likelier_than(const mwm_poll *poll, cspmwm_crystal given) {
    const double lead = poll->votes[poll->leader];
    return lead > 4 * poll->votes[given] && lead > poll->all / 5 ? poll->leader : CSPMWM_NO_CRYSTAL;
}
