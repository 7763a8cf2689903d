/* Where each process's points lie, and which processes are near enough to need them. */
#include "territories.h"

#include "border.h"

#include <stdlib.h>
#include <string.h>

/* The search's limit on periodic images, here for each process. */
#define FREE_IMAGES 0x1p22
#define IMAGES_PER_ATOM 64
/* A halo is this much deeper than its range, to outweigh rounding. */
#define ROUNDING_MARGIN (1 + 1e-6)

static const double NOTHING[3] = {0};

static mwm_box moved(mwm_box box, const double by[3], const double margin[3]) {
    for (int d = 0; d < 3; d++) {
        box.low[d] += by[d] - margin[d];
        box.high[d] += by[d] + margin[d];
    }
    return box;
}

/* The most that each coordinate changes over a distance. */
static void span_of(const mwm_division *division, double distance, double span[3]) {
    for (int d = 0; d < 3; d++) span[d] = distance * mwm_norm(division->basis.inverse[d]);
}

bool mwm_territories_fit(const mwm_division *division) {
    return division->territories && memcmp(division->periodic, division->domain.shape.periodic,
                                           sizeof division->periodic) == 0;
}

cspmwm_status mwm_draw_territories(mwm_division *division, mwm_points *points, double range) {
    const mwm_processes *processes = &division->processes;
    const mwm_box subdomain = moved(division->subdomain, division->origin, NOTHING);
    mwm_box home =
        mwm_bring_home(&division->basis, &subdomain, points->owned, points->positions,
                       division->threads)
            ? subdomain
            : mwm_gather_home(&division->basis, &subdomain, points->owned, points->positions);
    mwm_enclose(&home, subdomain.low, subdomain.high);
    double slack[3], back[3];
    span_of(division, mwm_min(division->domain.skin / 2, range / 4) + range / 16, slack);
    /* However short the range, the slack must outweigh rounding. */
    for (int d = 0; d < 3; d++) slack[d] += 1e-9 * (fabs(home.low[d]) + fabs(home.high[d]));
    mwm_subtract(NOTHING, division->origin, back);
    home = moved(home, back, slack);

    if (!division->territories)
        division->territories = malloc((size_t)processes->count * sizeof home);
    memcpy(division->periodic, division->domain.shape.periodic, sizeof division->periodic);
    return division->territories && processes->gather(processes->context, &home,
                                                      division->territories, NULL, sizeof home)
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

mwm_box mwm_home_of(const mwm_division *division) {
    return moved(division->territories[division->processes.rank], division->origin, NOTHING);
}

double mwm_gap_to_territory(const mwm_division *division, int rank, const double x[3]) {
    const mwm_cell *basis = &division->basis;
    const mwm_box *box = &division->territories[rank];
    double gap = -HUGE_VAL;
    for (int d = 0; d < 3; d++) {
        double off =
            mwm_dot(basis->inverse[d], x) - division->origin[d] - (box->low[d] + box->high[d]) / 2;
        if (d < basis->periodic) off -= mwm_round(off);
        gap = mwm_max(gap,
                      (fabs(off) - (box->high[d] - box->low[d]) / 2) / mwm_norm(basis->inverse[d]));
    }
    return gap;
}

bool mwm_covers_all(const mwm_division *division, double range) {
    mwm_box whole = mwm_empty_box();
    for (int rank = 0; rank < division->processes.count; rank++)
        mwm_enclose(&whole, division->territories[rank].low, division->territories[rank].high);
    return !division->basis.periodic && range * range > mwm_square_distance(whole.low, whole.high);
}

static bool has_few_images(const mwm_division *division, const double margin[3]) {
    double boxes = 1;
    for (int d = 0; d < division->basis.periodic; d++) {
        double widest = 0;
        for (int rank = 0; rank < division->processes.count; rank++)
            widest = mwm_max(widest, division->territories[rank].high[d] -
                                         division->territories[rank].low[d]);
        boxes *= widest + 2 * margin[d];
    }
    const double atoms = mwm_max(division->domain.atoms, 1);
    return boxes * atoms <= FREE_IMAGES + IMAGES_PER_ATOM * atoms;
}

static mwm_box shifts_to(const mwm_division *division, int rank, const double margin[3]) {
    return mwm_shifts_between(&division->basis, &division->territories[division->processes.rank],
                              &division->territories[rank], margin);
}

cspmwm_status mwm_find_partners(const mwm_division *division, double range,
                                mwm_partners *partners) {
    double margin[3], shift[3];
    span_of(division, range, margin);
    MWM_ARRAY(int) ranks = {0};
    bool listed = true;
    for (int rank = 0; listed && rank < division->processes.count; rank++) {
        const mwm_box shifts = shifts_to(division, rank, margin);
        if (mwm_first_shift(&shifts, shift)) listed = MWM_PUSH(&ranks, rank);
    }
    listed = listed && !mwm_partners_start(partners, ranks.count);
    if (listed && ranks.count) memcpy(partners->ranks, ranks.items, ranks.count * sizeof(int));
    MWM_CLEAR(&ranks);
    return listed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static mwm_route route_to(const mwm_division *division, size_t partner, int rank,
                          const double shift[3], const double margin[3]) {
    double back[3];
    mwm_subtract(division->origin, shift, back);
    mwm_route route = {partner, {0}, {0}, moved(division->territories[rank], back, margin)};
    mwm_cell_shift(&division->basis, NOTHING, shift, route.offset);
    for (int d = 0; d < division->cell.periodic; d++)
        route.shift[d] = mwm_round(mwm_dot(division->cell.inverse[d], route.offset));
    return route;
}

cspmwm_status mwm_find_routes(mwm_division *division, double range, const char *option,
                              mwm_partners *partners, mwm_routes *routes) {
    double margin[3], shift[3];
    span_of(division, range * ROUNDING_MARGIN, margin);
    if (!has_few_images(division, margin)) {
        division->findings.range = range;
        division->findings.option = option;
        return CSPMWM_ERROR_HALO;
    }
    const cspmwm_status status = mwm_find_partners(division, range * ROUNDING_MARGIN, partners);
    for (size_t partner = 0; !status && partner < partners->count; partner++) {
        const int rank = partners->ranks[partner];
        const mwm_box shifts = shifts_to(division, rank, margin);
        for (bool more = mwm_first_shift(&shifts, shift); more;
             more = mwm_next_shift(&shifts, shift)) {
            if (rank == division->processes.rank && mwm_dot(shift, shift) == 0) continue;
            const mwm_route route = route_to(division, partner, rank, shift, margin);
            if (!MWM_PUSH(routes, route)) return CSPMWM_ERROR_MEMORY;
        }
    }
    return status;
}
