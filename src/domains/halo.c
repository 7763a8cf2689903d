/* The images that lie near a territory, made from the owned atoms alone. */
#include "halo.h"

#include "border.h"

#include <stdlib.h>
#include <string.h>

/* Appends the exports of some routes, sorted by counting. */
static bool select_exports(mwm_halo *halo, const mwm_division *division, const mwm_points *points,
                           size_t first, int count, mwm_border_point *border) {
    const mwm_route *routes = (const mwm_route *)halo->routes.memory.data + first;
    mwm_box wanted[MWM_MARKS];
    for (int k = 0; k < count; k++) wanted[k] = routes[k].wanted;
    const cspmwm_system owned = mwm_system_of(points);
    const size_t found =
        mwm_find_border(&division->basis, &owned, wanted, count, division->threads, border);

    size_t next[MWM_MARKS] = {0};
    for (size_t k = 0; k < found; k++)
        for (uint64_t marks = border[k].marks; marks; marks &= marks - 1)
            next[__builtin_ctzll(marks)]++;
    for (int k = 0; k < count; k++) {
        const size_t own = next[k];
        halo->partners.out[routes[k].partner] += own;
        next[k] = halo->exports.count;
        halo->exports.count += own;
    }
    mwm_export *exports = mwm_extend(&halo->exports.memory, halo->exports.count, sizeof *exports);
    for (size_t k = 0; exports && k < found; k++)
        for (uint64_t marks = border[k].marks; marks; marks &= marks - 1) {
            const size_t route = (size_t)__builtin_ctzll(marks);
            exports[next[route]++] =
                (mwm_export){(uint32_t)border[k].point, (uint32_t)(first + route)};
        }
    return exports != NULL;
}

typedef struct {
    const mwm_halo *halo;
    const double *positions;
    double *moved;
} moving;

static cspmwm_status move_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const moving *j = context;
    const mwm_export *exports = j->halo->exports.memory.data;
    for (size_t k = begin; k < end; k++) {
        const double *x = j->positions + 3 * (size_t)exports[k].atom,
                     *offset = mwm_route_of(j->halo, &exports[k])->offset;
        for (size_t d = 0; d < 3; d++) j->moved[3 * k + d] = x[d] + offset[d];
    }
    return CSPMWM_OK;
}

/* Where to write the exports' records, or NULL. A process that is alone would only send them to
 * itself, so it writes them in place. */
static void *start_sending(const mwm_halo *halo, void *values, size_t size) {
    return halo->processes->count == 1 ? (char *)values + halo->owned * size
                                       : mwm_allocate(halo->exports.count * size);
}

static cspmwm_status finish_sending(const mwm_halo *halo, void *records, void *values,
                                    size_t size) {
    if (halo->processes->count == 1) return CSPMWM_OK;
    const cspmwm_status status = mwm_halo_send(halo, records, values, size);
    free(records);
    return status;
}

static cspmwm_status send_positions(const mwm_halo *halo, int threads, mwm_points *points) {
    double *moved = start_sending(halo, points->positions, sizeof(double[3]));
    if (!moved) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(threads, halo->exports.count, MWM_PIECE, move_piece,
                 &(moving){halo, points->positions, moved});
    return finish_sending(halo, moved, points->positions, sizeof(double[3]));
}

void mwm_halo_start(mwm_halo *halo, const mwm_division *division, mwm_points *points) {
    mwm_halo_release(halo);
    halo->processes = &division->processes;
    halo->owned = points->count = points->owned;
}

cspmwm_status mwm_halo_build(mwm_halo *halo, mwm_division *division, double range,
                             const char *option, mwm_points *points) {
    mwm_halo_start(halo, division, points);
    cspmwm_status status = mwm_find_routes(division, range, option, &halo->partners, &halo->routes);
    if (status) return status;
    mwm_border_point *border = mwm_allocate((points->owned + 1) * sizeof *border);
    bool selected = border != NULL;
    for (size_t first = 0; selected && first < halo->routes.count; first += MWM_MARKS) {
        const size_t left = halo->routes.count - first;
        selected = select_exports(halo, division, points, first,
                                  left < MWM_MARKS ? (int)left : MWM_MARKS, border);
    }
    free(border);
    size_t received = 0;
    status = selected ? mwm_swap_counts(halo->processes, &halo->partners, &received)
                      : CSPMWM_ERROR_MEMORY;
    if (!status) status = mwm_points_set_images(points, received);
    return status ? status : send_positions(halo, division->threads, points);
}

cspmwm_status mwm_halo_send(const mwm_halo *halo, const void *records, void *values, size_t size) {
    return mwm_swap(halo->processes, &halo->partners, records, (char *)values + halo->owned * size,
                    size);
}

static inline void pack(const mwm_halo *halo, const char *values, size_t size,
                        char *restrict records) {
    const mwm_export *exports = halo->exports.memory.data;
    for (size_t k = 0, count = halo->exports.count; k < count; k++)
        memcpy(records + k * size, values + exports[k].atom * size, size);
}

cspmwm_status mwm_halo_forward(const mwm_halo *halo, void *values, size_t size) {
    char *records = start_sending(halo, values, size);
    if (!records) return CSPMWM_ERROR_MEMORY;
    /* A constant size saves a call for each. */
    switch (size) {
    case 1: pack(halo, values, 1, records); break;
    case 4: pack(halo, values, 4, records); break;
    default: pack(halo, values, size, records);
    }
    return finish_sending(halo, records, values, size);
}

static size_t *point_of(const mwm_array *records, size_t k, size_t size) {
    return (size_t *)((char *)records->memory.data + k * size);
}

static int by_point(const void *a, const void *b) {
    return MWM_ORDER(*(const size_t *)a, *(const size_t *)b);
}

/* On the way, a point is numbered among those that one partner sent. */
cspmwm_status mwm_halo_reply(const mwm_halo *halo, mwm_array *records, size_t size) {
    const mwm_partners *forth = &halo->partners;
    mwm_partners back;
    if (mwm_partners_start(&back, forth->count)) return CSPMWM_ERROR_MEMORY;
    memcpy(back.ranks, forth->ranks, forth->count * sizeof *back.ranks);
    mwm_sort(records, size, by_point);
    for (size_t k = 0, partner = 0, first = halo->owned; k < records->count; k++) {
        size_t *point = point_of(records, k, size);
        while (*point >= first + forth->in[partner]) first += forth->in[partner++];
        *point -= first;
        back.out[partner]++;
    }
    const cspmwm_status status = mwm_trade(halo->processes, &back, records, size);
    const mwm_export *exports = halo->exports.memory.data;
    for (size_t partner = 0, first = 0, k = 0; !status && partner < back.count;
         first += forth->out[partner++])
        for (const size_t end = k + back.in[partner]; k < end; k++)
            *point_of(records, k, size) = exports[first + *point_of(records, k, size)].atom;
    mwm_partners_release(&back);
    return status;
}

void mwm_halo_release(mwm_halo *halo) {
    mwm_partners_release(&halo->partners);
    mwm_clear(&halo->routes);
    mwm_clear(&halo->exports);
}
