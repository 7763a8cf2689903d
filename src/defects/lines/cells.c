/* The cells of the mesh that lie near damaged atoms. */
#include "cells.h"

#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* The tiles, and a hash table of their places, each plus one. */
typedef struct {
    mwm_array *tiles;
    uint32_t *places;
    size_t mask;
    mwm_tile *last; /* that was asked for */
} tile_set;

static uint32_t *place_for(const tile_set *set, const int64_t corner[3]) {
    const mwm_tile *tiles = set->tiles->memory.data;
    uint64_t at = 0;
    for (int k = 0; k < 3; k++) at = (at + (uint64_t)corner[k]) * 0x9e3779b97f4a7c15U;
    for (at >>= 32;; at++) {
        uint32_t *place = &set->places[at & set->mask];
        if (!*place || !memcmp(tiles[*place - 1].corner, corner, sizeof tiles->corner))
            return place;
    }
}

static bool widen(tile_set *set) {
    free(set->places);
    set->mask = 4 * set->mask + 3;
    set->places = calloc(set->mask + 1, sizeof *set->places);
    const mwm_tile *tiles = set->tiles->memory.data;
    for (uint32_t k = 0; set->places && k < set->tiles->count; k++)
        *place_for(set, tiles[k].corner) = k + 1;
    return set->places != NULL;
}

static int64_t within_tile(int64_t index) { return (int64_t)((uint64_t)index % MWM_TILE); }

static mwm_tile *tile_with(tile_set *set, int64_t x, int64_t y, int64_t z) {
    const int64_t corner[3] = {x - within_tile(x), y - within_tile(y), z - within_tile(z)};
    if (set->last && !memcmp(set->last->corner, corner, sizeof corner)) return set->last;
    if (2 * set->tiles->count >= set->mask && !widen(set)) return NULL;
    uint32_t *place = place_for(set, corner);
    if (!*place) {
        const mwm_tile empty = {{corner[0], corner[1], corner[2]}, {{0}}};
        if (!mwm_push(set->tiles, &empty, sizeof empty)) return NULL;
        *place = (uint32_t)set->tiles->count;
    }
    return set->last = (mwm_tile *)set->tiles->memory.data + *place - 1;
}

static bool choose_row(tile_set *set, int64_t first, int64_t last, int64_t y, int64_t z) {
    for (int64_t x = first; x <= last; x += MWM_TILE - within_tile(x)) {
        mwm_tile *tile = tile_with(set, x, y, z);
        if (!tile) return false;
        const int64_t count = last - x < MWM_TILE ? last - x + 1 : MWM_TILE;
        tile->chosen[within_tile(z)][within_tile(y)] |=
            (uint16_t)(((1U << count) - 1) << within_tile(x));
    }
    return true;
}

/* With no branch. */
static int64_t below(double value) {
    const int64_t whole = (int64_t)value;
    return whole - ((double)whole > value);
}

static bool choose_ball(const mwm_mesh *mesh, const double x[3], double radius, tile_set *set) {
    double at[3], span[3];
    if (!mwm_mesh_coordinates(mesh, x, at)) return true;
    for (int k = 0; k < 3; k++) {
        at[k] -= 0.5;
        span[k] = radius * mwm_norm(mesh->inverse.row[k]);
    }
    const double *along = mesh->steps.row[0], per_square = 1 / mwm_dot(along, along);
    for (int64_t z = below(at[2] - span[2]) + 1; z <= below(at[2] + span[2]); z++)
        for (int64_t y = below(at[1] - span[1]) + 1; y <= below(at[1] + span[1]); y++) {
            double r[3] = {0};
            mwm_add_scaled(r, (double)y - at[1], mesh->steps.row[1]);
            mwm_add_scaled(r, (double)z - at[2], mesh->steps.row[2]);
            const double lean = mwm_dot(r, along) * per_square,
                         room = (radius * radius - mwm_dot(r, r)) * per_square + lean * lean;
            if (room > 0 && !choose_row(set, below(at[0] - lean - sqrt(room)) + 1,
                                        below(at[0] - lean + sqrt(room)), y, z))
                return false;
        }
    return true;
}

cspmwm_status mwm_choose_cells(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                               unsigned bits, mwm_array *tiles) {
    tile_set set = {tiles, NULL, 0, NULL};
    bool chosen = true;
    for (size_t atom = 0; chosen && atom < scene->owned; atom++)
        if (marks[atom] & bits)
            chosen =
                choose_ball(mesh, mwm_position(scene, atom), MWM_SEED_REACH * scene->spacing, &set);
    free(set.places);
    return chosen ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
