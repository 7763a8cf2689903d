/* The images that lie near a territory, made from the owned atoms alone. */
#include "halo.h"

#include <stdlib.h>
#include <string.h>

static bool select_exports(mwm_halo *halo, const mwm_cell *basis, const mwm_points *points) {
    const mwm_route *routes = halo->routes.items;
    const cspmwm_system owned = mwm_system_of(points);
    for (size_t first = 0; first < halo->routes.count; first += MWM_MARKS) {
        const size_t left = halo->routes.count - first;
        mwm_wishes wishes = {.first = (uint32_t)first,
                             .count = left < MWM_MARKS ? (int)left : MWM_MARKS};
        for (int k = 0; k < wishes.count; k++) wishes.boxes[k] = routes[first + k].wanted;
        size_t counts[MWM_MARKS];
        if (!mwm_find_border(basis, &owned, &wishes, halo->threads, &halo->exports, counts))
            return false;
        for (int k = 0; k < wishes.count; k++)
            halo->partners.out[routes[first + k].partner] += counts[k];
    }
    return true;
}

typedef struct {
    const mwm_halo *halo;
    const double *positions;
    double *moved;
} moving;

static cspmwm_status move_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const moving *j = context;
    const mwm_export *exports = j->halo->exports.items;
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

static cspmwm_status send_positions(const mwm_halo *halo, mwm_points *points) {
    double *moved = start_sending(halo, points->positions, sizeof(double[3]));
    if (!moved) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(halo->threads, halo->exports.count, MWM_PIECE, move_piece,
                 &(moving){halo, points->positions, moved});
    return finish_sending(halo, moved, points->positions, sizeof(double[3]));
}

void mwm_halo_start(mwm_halo *halo, const mwm_division *division, mwm_points *points) {
    mwm_halo_release(halo);
    halo->processes = &division->processes;
    halo->threads = division->threads;
    halo->owned = points->count = points->owned;
}

cspmwm_status mwm_halo_build(mwm_halo *halo, mwm_division *division, double range,
                             const char *option, mwm_points *points) {
    mwm_halo_start(halo, division, points);
    cspmwm_status status = mwm_find_routes(division, range, option, &halo->partners, &halo->routes);
    if (status) return status;
    if (!select_exports(halo, &division->basis, points)) return CSPMWM_ERROR_MEMORY;
    size_t received = 0;
    status = mwm_swap_counts(halo->processes, &halo->partners, &received);
    if (!status) status = mwm_points_set_images(points, received);
    return status ? status : send_positions(halo, points);
}

cspmwm_status mwm_halo_send(const mwm_halo *halo, const void *records, void *values, size_t size) {
    return mwm_swap(halo->processes, &halo->partners, records, (char *)values + halo->owned * size,
                    size);
}

typedef struct {
    const mwm_export *exports;
    const char *values;
    char *records;
    size_t size;
} packing;

static inline void pack(packing p, size_t size, size_t begin, size_t end) {
    for (size_t k = begin; k < end; k++)
        memcpy(p.records + k * size, p.values + p.exports[k].atom * size, size);
}

static cspmwm_status pack_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const packing p = *(const packing *)context;
    /* A constant size saves a call for each. */
    switch (p.size) {
    case 1: pack(p, 1, begin, end); break;
    case 4: pack(p, 4, begin, end); break;
    default: pack(p, p.size, begin, end);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_halo_forward(const mwm_halo *halo, void *values, size_t size) {
    char *records = start_sending(halo, values, size);
    if (!records) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(halo->threads, halo->exports.count, (size_t)4 * MWM_PIECE, pack_piece,
                 &(packing){halo->exports.items, values, records, size});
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
    const mwm_export *exports = halo->exports.items;
    for (size_t partner = 0, first = 0, k = 0; !status && partner < back.count;
         first += forth->out[partner++])
        for (const size_t end = k + back.in[partner]; k < end; k++)
            *point_of(records, k, size) = exports[first + *point_of(records, k, size)].atom;
    mwm_partners_release(&back);
    return status;
}

void mwm_halo_release(mwm_halo *halo) {
    mwm_partners_release(&halo->partners);
    MWM_CLEAR(&halo->routes);
    MWM_CLEAR(&halo->exports);
}
