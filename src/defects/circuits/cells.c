/* The cells of the mesh that lie near damaged atoms. */
#include "cells.h"

#include "description.h"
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

/* An atom counts as lying at the middle of one of PARTS^3 parts of its cell. */
enum { PARTS = 4, FURTHEST = 3, ACROSS = 2 * FURTHEST + 1 };

/* The cells near one such place, as rows along x. */
typedef struct {
    struct {
        int8_t y, z;
        uint16_t bits; /* from -FURTHEST on */
    } rows[ACROSS * ACROSS];
    int count;
} stencil;

typedef struct {
    stencil of_parts[PARTS * PARTS * PARTS];
} stencils;

static void draw_stencil(const mwm_mesh *mesh, double radius, const double at[3], stencil *s) {
    s->count = 0;
    for (int z = -FURTHEST; z <= FURTHEST; z++)
        for (int y = -FURTHEST; y <= FURTHEST; y++) {
            double r[3] = {0};
            mwm_add_scaled(r, 0.5 - at[0] - FURTHEST, mesh->steps.row[0]);
            mwm_add_scaled(r, 0.5 - at[1] + y, mesh->steps.row[1]);
            mwm_add_scaled(r, 0.5 - at[2] + z, mesh->steps.row[2]);
            unsigned bits = 0;
            for (int x = 0; x < ACROSS; x++, mwm_add_scaled(r, 1, mesh->steps.row[0]))
                bits |= (unsigned)(mwm_dot(r, r) < radius * radius) << x;
            s->rows[s->count].y = (int8_t)y;
            s->rows[s->count].z = (int8_t)z;
            s->rows[s->count].bits = (uint16_t)bits;
            s->count += bits != 0;
        }
}

static void draw_stencils(const mwm_mesh *mesh, double radius, stencils *all) {
    for (int part = 0; part < PARTS * PARTS * PARTS; part++) {
        double at[3];
        for (int d = 0, rest = part; d < 3; d++, rest /= PARTS)
            at[d] = (rest % PARTS + 0.5) / PARTS;
        draw_stencil(mesh, radius, at, &all->of_parts[part]);
    }
}

/* Chooses the cells near a place, or gives them up. */
static inline bool mark_cells(const stencils *all, const double at[3], bool chosen, tile_set *set) {
    int64_t cell[3], part = 0;
    for (int d = 2; d >= 0; d--) {
        const int64_t fine = (int64_t)mwm_round(PARTS * at[d] - 0.5),
                      rest = (int64_t)((uint64_t)fine % PARTS);
        cell[d] = (fine - rest) / PARTS;
        part = PARTS * part + rest;
    }
    const stencil *s = &all->of_parts[part];
    const int64_t first = cell[0] - FURTHEST, shift = within_tile(first);
    for (int k = 0; k < s->count; k++) {
        const int64_t y = cell[1] + s->rows[k].y, z = cell[2] + s->rows[k].z;
        uint32_t bits = (uint32_t)s->rows[k].bits << shift;
        for (int64_t x = first; bits; bits >>= MWM_TILE, x += MWM_TILE) {
            mwm_tile *tile = tile_with(set, x, y, z);
            if (!tile) return false;
            uint16_t *row = &tile->chosen[within_tile(z)][within_tile(y)];
            *row = (uint16_t)(chosen ? *row | bits : *row & ~bits);
        }
    }
    return true;
}

/* One thread's. */
typedef struct {
    tile_set set;
    mwm_box seeds;             /* in steps */
    char apart[MWM_ALIGNMENT]; /* from the next one's, in the cache */
} chooser;

typedef struct {
    const mwm_mesh *mesh;
    const mwm_scene *scene;
    const uint8_t *marks;
    chooser *choosers;
    stencils stencils;
} job;

static cspmwm_status choose_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    chooser *c = &j->choosers[thread];
    double at[3];
    for (size_t atom = begin; atom < end; atom++) {
        if (!(j->marks[atom] & MWM_DAMAGED_ATOM) ||
            !mwm_mesh_coordinates(j->mesh, mwm_position(j->scene, atom), at))
            continue;
        mwm_enclose(&c->seeds, at, at);
        if (!mark_cells(&j->stencils, at, true, &c->set)) return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

/* Gives up the cells that are examined elsewhere. */
static bool cede_cells(const job *j, chooser *c) {
    double at[3];
    for (size_t point = j->scene->owned; point < j->scene->system.count; point++) {
        if (!(j->marks[point] & MWM_DAMAGED_ATOM) ||
            !mwm_mesh_coordinates(j->mesh, mwm_position(j->scene, point), at))
            continue;
        bool near = true;
        for (int d = 0; d < 3; d++)
            near &= (at[d] > c->seeds.low[d] - ACROSS) & (at[d] < c->seeds.high[d] + ACROSS);
        if (near && !mark_cells(&j->stencils, at, false, &c->set)) return false;
    }
    return true;
}

static void drop_empty(mwm_array *tiles) {
    static const mwm_tile empty;
    mwm_tile *all = tiles->memory.data;
    size_t kept = 0;
    for (size_t k = 0; k < tiles->count; k++)
        if (memcmp(all[k].chosen, empty.chosen, sizeof empty.chosen) != 0) all[kept++] = all[k];
    tiles->count = kept;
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
                               mwm_array *tiles) {
    chooser *all = calloc((size_t)scene->threads, sizeof *all);
    if (!all) return CSPMWM_ERROR_MEMORY;
    for (int thread = 0; thread < scene->threads; thread++) all[thread].seeds = mwm_empty_box();
    job j = {.mesh = mesh, .scene = scene, .marks = marks, .choosers = all};
    draw_stencils(mesh, MWM_SEED_REACH * scene->spacing, &j.stencils);
    cspmwm_status status = mwm_parallel(scene->threads, scene->owned, MWM_PIECE, choose_piece, &j);
    for (int thread = 1; thread < scene->threads; thread++) {
        if (!status && !add_tiles(&all->set, &all[thread].set.tiles)) status = CSPMWM_ERROR_MEMORY;
        mwm_enclose(&all->seeds, all[thread].seeds.low, all[thread].seeds.high);
        mwm_clear(&all[thread].set.tiles);
        free(all[thread].set.places);
    }
    if (!status && all->set.tiles.count && !cede_cells(&j, all)) status = CSPMWM_ERROR_MEMORY;
    *tiles = all->set.tiles;
    drop_empty(tiles);
    free(all->set.places);
    free(all);
    return status;
}
