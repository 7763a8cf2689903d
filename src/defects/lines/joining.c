/* Joins the crossings of all processes into lines.
 *
 * Each process draws the lines from the crossings near its territory, and shares those that it
 * owns. If a tangle reaches further than one of them sees, all look further, and in the end take
 * all. */
#include "joining.h"

#include "burgers.h"
#include "placement.h"
#include "table.h"
#include "tangles.h"
#include "tidy.h"

#include <stdlib.h>

#define FIRST_RANGE 18.0 /* in d: three times the largest thing that is tidied away */
#define WIDENING 2.5
/* Looking further does not pay if all crossings are only a few times those seen, or very few. */
enum { FEW_TIMES = 4, FEW_CROSSINGS = 256 };

typedef struct {
    const mwm_division *division;
    const mwm_crystal *crystal;
    const mwm_mesh *mesh;
    const mwm_crossings *own;
    mwm_drawing *drawing;
} job;

void mwm_drawing_release(mwm_drawing *drawing) {
    mwm_curves_release(&drawing->curves);
    mwm_network_release(&drawing->network);
    MWM_CLEAR(&drawing->crossings);
}

static cspmwm_status draw(const job *j) {
    mwm_drawing *d = j->drawing;
    cspmwm_status status = mwm_network_build(&d->network, j->mesh, j->crystal, &d->crossings);
    if (!status) status = mwm_tidy_network(&d->network, &j->crystal->frame->cell);
    if (!status) status = mwm_place_in_grains(&d->network);
    if (!status) status = mwm_draw_curves(&d->curves, &d->network, j->division);
    return status ? status : mwm_name_lines(&d->curves, &d->network, j->crystal);
}

static cspmwm_status fetch_crossings(const job *j, double range) {
    const mwm_crossing *own = j->own->items;
    mwm_crossings *crossings = &j->drawing->crossings;
    mwm_partners partners = {0};
    cspmwm_status status = mwm_find_partners(j->division, range, &partners);
    for (size_t partner = 0; !status && partner < partners.count; partner++)
        for (size_t k = 0; !status && k < j->own->count; k++) {
            if (mwm_gap_to_territory(j->division, partners.ranks[partner], own[k].place) > range)
                continue;
            if (!MWM_PUSH(crossings, own[k])) status = CSPMWM_ERROR_MEMORY;
            partners.out[partner]++;
        }
    if (!status) status = MWM_TRADE(&j->division->processes, &partners, crossings);
    mwm_partners_release(&partners);
    return status;
}

typedef enum { SETTLED, LOOK_FURTHER, TAKE_ALL } verdict;

static cspmwm_status judge(const job *j, bool *owned, verdict *next) {
    const mwm_processes *processes = &j->division->processes;
    enum { BALANCE, FOUND, SEEN, SUMS };
    double sums[SUMS] = {0, (double)j->own->count, (double)j->drawing->crossings.count};
    if (!mwm_claim_tangles(&j->drawing->network, &j->drawing->curves, processes->rank, owned,
                           &sums[BALANCE]))
        return CSPMWM_ERROR_MEMORY;
    mwm_sum_over(processes, sums, SUMS);
    const bool few_more =
        sums[FOUND] < FEW_TIMES * mwm_max(sums[SEEN] / processes->count, FEW_CROSSINGS);
    *next = fmod(sums[BALANCE], 0x1p32) == 0 ? SETTLED : few_more ? TAKE_ALL : LOOK_FURTHER;
    return CSPMWM_OK;
}

static cspmwm_status draw_within(const job *j, double range, verdict *next) {
    mwm_drawing *d = j->drawing;
    cspmwm_status status = fetch_crossings(j, range);
    if (!status) status = draw(j);
    if (status) return status;
    bool *owned = malloc(d->curves.lines.count + 1);
    status = owned ? judge(j, owned, next) : CSPMWM_ERROR_MEMORY;
    if (!status && *next == SETTLED)
        status = mwm_share_lines(&j->division->processes, &d->network, owned, &d->curves);
    free(owned);
    return status;
}

cspmwm_status mwm_join_crossings(const mwm_crystal *crystal, const mwm_mesh *mesh,
                                 mwm_crossings *own, mwm_drawing *drawing) {
    const mwm_division *division = crystal->frame->division;
    const mwm_processes *processes = &division->processes;
    for (size_t k = 0; k < own->count; k++) own->items[k].rank = processes->rank;
    const job j = {division, crystal, mesh, own, drawing};
    double range = FIRST_RANGE * crystal->frame->spacing;
    for (verdict next = processes->count > 1 ? LOOK_FURTHER : TAKE_ALL; next == LOOK_FURTHER;) {
        const cspmwm_status status = draw_within(&j, range, &next);
        if (status || next == SETTLED) return status;
        mwm_drawing_release(drawing);
        range *= WIDENING;
    }
    drawing->crossings = *own;
    *own = (mwm_crossings){0};
    const cspmwm_status status = MWM_SHARE(processes, &drawing->crossings);
    return status ? status : draw(&j);
}
