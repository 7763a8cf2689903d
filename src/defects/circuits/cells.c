/* The cells of the mesh that lie near damaged atoms. */
#include "cells.h"

#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* The tiles, and a hash table of their places, each plus one. */
typedef struct {
    mwm_array tiles;
    uint32_t *places;
    size_t mask;
    uint32_t recent[8]; /* places, each plus one, by whether the tile's numbers are odd */
} tile_set;

static uint32_t *place_for(const tile_set *set, const int64_t corner[3]) {
    const mwm_tile *tiles = set->tiles.memory.data;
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
    const mwm_tile *tiles = set->tiles.memory.data;
    for (uint32_t k = 0; set->places && k < set->tiles.count; k++)
        *place_for(set, tiles[k].corner) = k + 1;
    return set->places != NULL;
}

static int64_t within_tile(int64_t index) { return (int64_t)((uint64_t)index % MWM_TILE); }

static uint32_t find_tile(tile_set *set, const int64_t corner[3]) {
    if (2 * set->tiles.count >= set->mask && !widen(set)) return 0;
    uint32_t *place = place_for(set, corner);
    const mwm_tile empty = {{corner[0], corner[1], corner[2]}, {{0}}};
    if (!*place && mwm_push(&set->tiles, &empty, sizeof empty)) *place = (uint32_t)set->tiles.count;
    return *place;
}

static inline mwm_tile *tile_with(tile_set *set, int64_t x, int64_t y, int64_t z) {
    x -= within_tile(x);
    y -= within_tile(y);
    z -= within_tile(z);
    uint32_t *recent =
        &set->recent[((x & MWM_TILE) + 2 * (y & MWM_TILE) + 4 * (z & MWM_TILE)) / MWM_TILE];
    if (*recent) {
        mwm_tile *tile = (mwm_tile *)set->tiles.memory.data + *recent - 1;
        if (!((tile->corner[0] ^ x) | (tile->corner[1] ^ y) | (tile->corner[2] ^ z))) return tile;
    }
    *recent = find_tile(set, (const int64_t[3]){x, y, z});
    return *recent ? (mwm_tile *)set->tiles.memory.data + *recent - 1 : NULL;
}

/* A ball in steps of the mesh, and what the rows along x make of it. */
typedef struct {
    double span[3];
    double lean[3];          /* how far the middle of a row moves, for a step along y and along z */
    double room, yy, yz, zz; /* the square of a row's half length, as a quadratic form */
} ball_shape;

static ball_shape shape_of(const mwm_mesh *mesh, double radius) {
    const double (*step)[3] = mesh->steps.row, per_square = 1 / mwm_dot(step[0], step[0]);
    ball_shape b = {.room = radius * radius * per_square};
    for (int k = 0; k < 3; k++) {
        b.span[k] = radius * mwm_norm(mesh->inverse.row[k]);
        b.lean[k] = mwm_dot(step[k], step[0]) * per_square;
    }
    b.yy = mwm_dot(step[1], step[1]) * per_square - b.lean[1] * b.lean[1];
    b.yz = 2 * (mwm_dot(step[1], step[2]) * per_square - b.lean[1] * b.lean[2]);
    b.zz = mwm_dot(step[2], step[2]) * per_square - b.lean[2] * b.lean[2];
    return b;
}

/* The last cell whose middle lies below a coordinate. */
static int64_t last_below(double at) { return (int64_t)mwm_round(at - 1); }

/* The part of a ball that lies in the tiles from this x on. With no branch on where its rows end.
 */
static bool choose_slice(const ball_shape *b, const double at[3], int64_t x, tile_set *set) {
    const int64_t first_y = last_below(at[1] - b->span[1]) + 1,
                  rows = (int64_t)(2 * b->span[1]) + 1,
                  first_z = last_below(at[2] - b->span[2]) + 1,
                  planes = (int64_t)(2 * b->span[2]) + 1;
    for (int64_t z = first_z; z < first_z + planes; z++)
        for (int64_t y = first_y; y < first_y + rows; y++) {
            const double dy = (double)y + 0.5 - at[1], dz = (double)z + 0.5 - at[2],
                         middle = at[0] - (double)x - dy * b->lean[1] - dz * b->lean[2],
                         half = sqrt(mwm_max(
                             b->room - dy * (b->yy * dy + b->yz * dz) - b->zz * dz * dz, 0));
            const int begin = (int)(mwm_min(mwm_max(middle - half, 0), MWM_TILE) + 0.5),
                      end = (int)(mwm_min(mwm_max(middle + half, 0), MWM_TILE) + 0.5);
            mwm_tile *tile = tile_with(set, x, y, z);
            if (!tile) return false;
            tile->chosen[within_tile(z)][within_tile(y)] |= (uint16_t)((1U << end) - (1U << begin));
        }
    return true;
}

static bool choose_ball(const ball_shape *b, const double at[3], tile_set *set) {
    const int64_t first = last_below(at[0] - b->span[0]) + 1, last = last_below(at[0] + b->span[0]);
    bool chosen = true;
    for (int64_t x = first - within_tile(first); chosen && x <= last; x += MWM_TILE)
        chosen = choose_slice(b, at, x, set);
    return chosen;
}

/* One thread's. */
typedef struct {
    tile_set set;
    char apart[MWM_ALIGNMENT]; /* from the next one's, in the cache */
} chooser;

typedef struct {
    const mwm_mesh *mesh;
    const mwm_scene *scene;
    const uint8_t *marks;
    unsigned bits;
    chooser *choosers;
} job;

static cspmwm_status choose_piece(void *context, int thread, size_t begin, size_t end) {
    const job j = *(const job *)context;
    const ball_shape ball = shape_of(j.mesh, MWM_SEED_REACH * j.scene->spacing);
    double at[3];
    for (size_t atom = begin; atom < end; atom++)
        if (j.marks[atom] & j.bits &&
            mwm_mesh_coordinates(j.mesh, mwm_position(j.scene, atom), at) &&
            !choose_ball(&ball, at, &j.choosers[thread].set))
            return CSPMWM_ERROR_MEMORY;
    return CSPMWM_OK;
}

static bool add_tiles(tile_set *to, const mwm_array *tiles) {
    for (size_t k = 0; k < tiles->count; k++) {
        const mwm_tile *from = (const mwm_tile *)tiles->memory.data + k;
        mwm_tile *tile = tile_with(to, from->corner[0], from->corner[1], from->corner[2]);
        if (!tile) return false;
        for (int z = 0; z < MWM_TILE; z++)
            for (int y = 0; y < MWM_TILE; y++) tile->chosen[z][y] |= from->chosen[z][y];
    }
    return true;
}

cspmwm_status mwm_choose_cells(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                               unsigned bits, mwm_array *tiles) {
    chooser *all = calloc((size_t)scene->threads, sizeof *all);
    if (!all) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = mwm_parallel(scene->threads, scene->owned, MWM_PIECE, choose_piece,
                                        &(job){mesh, scene, marks, bits, all});
    for (int thread = 1; thread < scene->threads; thread++) {
        if (!status && !add_tiles(&all->set, &all[thread].set.tiles)) status = CSPMWM_ERROR_MEMORY;
        mwm_clear(&all[thread].set.tiles);
        free(all[thread].set.places);
    }
    *tiles = all->set.tiles;
    free(all->set.places);
    free(all);
    return status;
}
