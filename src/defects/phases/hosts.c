/* Tells in which crystal each atom lies.
 *
 * An atom is *deep* if it and nearly all of its neighbours are inner atoms of one structure. That
 * takes five close-packed layers, so two faults side by side are still faults. Hosts spread from
 * the deep atoms: first through their own structure, and then into faults and defects. */
#include "hosts.h"

#include <stdlib.h>
#include <string.h>

enum { WITHIN_STRUCTURE = 3, INTO_DEFECTS = 4 }; /* in bonds */
enum { FEWEST_INNER = 10 };

static bool is_deep(const mwm_fits *fits, size_t point) {
    const mwm_fit *fit = mwm_fit_of(fits, point);
    int inner = 0;
    for (uint32_t left = fit->open; left; left &= left - 1)
        inner += fits->inner[fit->bonds[__builtin_ctz(left)]] == fits->inner[point];
    return 8 * inner >= 7 * mwm_site_of(fits->known, &fit->lattice)->size;
}

static unsigned find_present(const mwm_frame *frame, const mwm_fits *fits, int commonest) {
    bool is_possible[MWM_MOST_STRUCTURES] = {false}, any = false;
    for (int number = 1; number < fits->known->end; number++)
        any |= is_possible[number] =
            number != commonest && fits->totals[number].inner >= FEWEST_INNER;
    double has_deep[MWM_MOST_STRUCTURES] = {0};
    for (size_t atom = 0; any && atom < frame->owned; atom++)
        if (is_possible[fits->inner[atom]] && is_deep(fits, atom)) {
            has_deep[fits->inner[atom]] = 1;
            is_possible[fits->inner[atom]] = false;
        }
    if (any) mwm_max_over(frame->halo.processes, has_deep, MWM_MOST_STRUCTURES);
    unsigned present = 1U << commonest;
    for (int number = 1; number < fits->known->end; number++)
        present |= (unsigned)(has_deep[number] > 0) << number;
    return present;
}

/* That of most of its neighbours, and of equal ones the first. */
static uint8_t host_beside(const mwm_fits *fits, const uint8_t *hosts, uint32_t point,
                           bool only_own) {
    const mwm_fit *fit = mwm_fit_of(fits, point);
    int votes[MWM_MOST_STRUCTURES] = {0};
    for (int k = 0; k < fits->width; k++) votes[hosts[fit->bonds[k]]]++;
    votes[0] = 0;
    uint8_t best = fits->grades[point] / MWM_GRADES;
    if (only_own) return votes[best] ? best : 0;
    best = 0;
    for (int number = 1; number < fits->known->end; number++)
        best = votes[number] > votes[best] ? (uint8_t)number : best;
    return best;
}

static cspmwm_status spread(const mwm_frame *frame, const mwm_fits *fits, int rounds, bool only_own,
                            uint8_t *hosts, uint8_t *next) {
    for (int round = 0; round < rounds; round++) {
        for (uint32_t point = 0; point < fits->count; point++)
            next[point] = hosts[point] ? hosts[point] : host_beside(fits, hosts, point, only_own);
        memcpy(hosts, next, fits->count);
    }
    return mwm_forward_bonded(frame, hosts, 1);
}

cspmwm_status mwm_find_hosts(const mwm_frame *frame, const mwm_fits *fits,
                             const mwm_structure *commonest, mwm_hosts *hosts) {
    *hosts = (mwm_hosts){commonest, find_present(frame, fits, commonest->number), NULL};
    if (hosts->present == 1U << commonest->number) return CSPMWM_OK;
    uint8_t *own = hosts->of_points = malloc(2 * fits->count + 1);
    if (!own) return CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; point < fits->count; point++)
        own[point] = hosts->present >> fits->inner[point] & 1 && is_deep(fits, point)
                         ? fits->inner[point]
                         : 0;
    cspmwm_status status = spread(frame, fits, WITHIN_STRUCTURE, true, own, own + fits->count);
    if (!status) status = spread(frame, fits, INTO_DEFECTS, false, own, own + fits->count);
    for (size_t point = 0; point < fits->count; point++)
        if (!own[point]) own[point] = (uint8_t)commonest->number;
    return status;
}

const mwm_structure *mwm_find_commonest(const mwm_fits *fits) {
    int best = 0;
    for (int number = 1; number < fits->known->end; number++)
        if (fits->totals[number].good > fits->totals[best].good) best = number;
    return mwm_are_enough(fits, fits->totals[best].good) ? fits->known->all[best] : NULL;
}
