/* The cells of the mesh that lie near damaged atoms. */
#include "cells.h"

#include "description.h"
#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* The bricks, and a hash table of their places, each plus one. */
typedef struct {
    mwm_bricks bricks;
    uint32_t *places;
    size_t mask;
    uint32_t recent[8]; /* places, each plus one, by whether the brick's numbers are odd */
} brick_set;

static uint32_t *place_for(const brick_set *set, const int64_t corner[3]) {
    const mwm_brick *bricks = set->bricks.items;
    uint64_t at = 0;
    for (int k = 0; k < 3; k++) at = (at + (uint64_t)corner[k]) * 0x9e3779b97f4a7c15U;
    for (at >>= 32;; at++) {
        uint32_t *place = &set->places[at & set->mask];
        if (!*place || !memcmp(bricks[*place - 1].corner, corner, sizeof bricks->corner))
            return place;
    }
}

static bool widen(brick_set *set) {
    free(set->places);
    set->mask = 4 * set->mask + 3;
    set->places = calloc(set->mask + 1, sizeof *set->places);
    const mwm_brick *bricks = set->bricks.items;
    for (uint32_t k = 0; set->places && k < set->bricks.count; k++)
        *place_for(set, bricks[k].corner) = k + 1;
    return set->places != NULL;
}

static int64_t within_brick(int64_t index) { return (int64_t)((uint64_t)index % MWM_BRICK); }

static uint32_t find_brick(brick_set *set, const int64_t corner[3]) {
    if (2 * set->bricks.count >= set->mask && !widen(set)) return 0;
    uint32_t *place = place_for(set, corner);
    const mwm_brick empty = {{corner[0], corner[1], corner[2]}, {{0}}};
    if (!*place && MWM_PUSH(&set->bricks, empty)) *place = (uint32_t)set->bricks.count;
    return *place;
}

static inline mwm_brick *brick_at(const brick_set *set, uint32_t place) {
    /* NOLINTNEXTLINE(clang-analyzer-core.NullPointerArithm): a place means that there are bricks.
     */
    return set->bricks.items + place - 1;
}

/* That of the brick with a cell, or 0 if memory ran out. */
static inline uint32_t place_with(brick_set *set, int64_t x, int64_t y, int64_t z) {
    x -= within_brick(x);
    y -= within_brick(y);
    z -= within_brick(z);
    uint32_t *recent =
        &set->recent[((x & MWM_BRICK) + 2 * (y & MWM_BRICK) + 4 * (z & MWM_BRICK)) / MWM_BRICK];
    if (*recent) {
        const mwm_brick *brick = brick_at(set, *recent);
        if (!((brick->corner[0] ^ x) | (brick->corner[1] ^ y) | (brick->corner[2] ^ z)))
            return *recent;
    }
    *recent = find_brick(set, (const int64_t[3]){x, y, z});
    return *recent;
}

/* An atom counts as lying at the middle of one of PARTS^3 parts of its cell. */
enum { PARTS = 4, FURTHEST = 3, ACROSS = 2 * FURTHEST + 1 };

/* The cells near one such place, as rows along x. All three count from -FURTHEST. */
typedef struct {
    struct {
        uint8_t y, z;
        uint16_t bits;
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
            s->rows[s->count].y = (uint8_t)(y + FURTHEST);
            s->rows[s->count].z = (uint8_t)(z + FURTHEST);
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

static inline bool mark_cells(const stencils *all, const double at[3], brick_set *set) {
    int64_t cell[3], part = 0;
    for (int d = 2; d >= 0; d--) {
        const int64_t fine = (int64_t)mwm_round(PARTS * at[d] - 0.5),
                      rest = (int64_t)((uint64_t)fine % PARTS);
        cell[d] = (fine - rest) / PARTS;
        part = PARTS * part + rest;
    }
    const stencil *s = &all->of_parts[part];
    /* The stencil reaches into at most two bricks along each axis. All are found before any is
     * used, since a new one can move the others. */
    int64_t first[3], last[3];
    for (int d = 0; d < 3; d++) {
        first[d] = within_brick(cell[d] - FURTHEST);
        last[d] = (first[d] + ACROSS - 1) / MWM_BRICK;
    }
    uint32_t places[2][2][2];
    for (int64_t z = 0; z <= last[2]; z++)
        for (int64_t y = 0; y <= last[1]; y++)
            for (int64_t x = 0; x <= last[0]; x++) {
                places[z][y][x] = place_with(set, cell[0] - FURTHEST + x * MWM_BRICK,
                                             cell[1] - FURTHEST + y * MWM_BRICK,
                                             cell[2] - FURTHEST + z * MWM_BRICK);
                if (!places[z][y][x]) return false;
            }
    for (int k = 0; k < s->count; k++) {
        const size_t y = (size_t)first[1] + s->rows[k].y, z = (size_t)first[2] + s->rows[k].z;
        const uint32_t bits = (uint32_t)s->rows[k].bits << first[0],
                       *place = places[z / MWM_BRICK][y / MWM_BRICK];
        brick_at(set, place[0])->chosen[z % MWM_BRICK][y % MWM_BRICK] |= (uint16_t)bits;
        brick_at(set, place[last[0]])->chosen[z % MWM_BRICK][y % MWM_BRICK] |=
            (uint16_t)(bits >> MWM_BRICK);
    }
    return true;
}

/* One thread's. */
typedef struct {
    brick_set set;
    mwm_box seeds;             /* in steps */
    char apart[MWM_ALIGNMENT]; /* from the next one's, in the cache */
} chooser;

typedef struct {
    const mwm_mesh *mesh;
    const mwm_frame *frame;
    const uint8_t *marks;
    chooser *choosers;
    size_t first;   /* of the points at hand ... */
    mwm_box window; /* ... of which only those within this count */
    stencils stencils;
} job;

static cspmwm_status choose_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    chooser *c = &j->choosers[thread];
    double at[3];
    for (size_t point = j->first + begin; point < j->first + end; point++) {
        if (!(j->marks[point] & MWM_DAMAGED_ATOM) ||
            !mwm_mesh_coordinates(j->mesh, mwm_position(j->frame, point), at))
            continue;
        bool near = true;
        for (int d = 0; d < 3; d++)
            near &= (at[d] > j->window.low[d]) & (at[d] < j->window.high[d]);
        if (!near) continue;
        mwm_enclose(&c->seeds, at, at);
        if (!mark_cells(&j->stencils, at, &c->set)) return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

static void drop_empty(mwm_bricks *bricks) {
    static const mwm_brick empty;
    mwm_brick *all = bricks->items;
    size_t kept = 0;
    for (size_t k = 0; k < bricks->count; k++)
        if (memcmp(all[k].chosen, empty.chosen, sizeof empty.chosen) != 0) all[kept++] = all[k];
    bricks->count = kept;
}

static bool combine_bricks(brick_set *to, const mwm_bricks *bricks, bool chosen) {
    for (size_t k = 0; k < bricks->count; k++) {
        const mwm_brick *from = bricks->items + k;
        const uint32_t place = place_with(to, from->corner[0], from->corner[1], from->corner[2]);
        if (!place) return false;
        mwm_brick *brick = brick_at(to, place);
        for (int z = 0; z < MWM_BRICK; z++)
            for (int y = 0; y < MWM_BRICK; y++) {
                const unsigned row = brick->chosen[z][y], bits = from->chosen[z][y];
                brick->chosen[z][y] = (uint16_t)(chosen ? row | bits : row & ~bits);
            }
    }
    return true;
}

/* Chooses the cells near so many points, or gives them up. Leaves the box around those as the
 * window. */
static bool mark_near(job *j, size_t count, bool chosen, brick_set *set) {
    chooser *all = j->choosers, *end = all + j->frame->threads;
    for (chooser *c = all; c < end; c++) *c = (chooser){.seeds = mwm_empty_box()};
    bool done = !mwm_parallel(j->frame->threads, count, MWM_PIECE, choose_piece, j);
    j->window = mwm_empty_box();
    for (chooser *c = all; c < end; c++) {
        done = done && combine_bricks(set, &c->set.bricks, chosen);
        mwm_enclose(&j->window, c->seeds.low, c->seeds.high);
        MWM_CLEAR(&c->set.bricks);
        free(c->set.places);
    }
    return done;
}

cspmwm_status mwm_choose_cells(const mwm_mesh *mesh, const mwm_frame *frame, const uint8_t *marks,
                               mwm_bricks *bricks) {
    uint8_t any = 0;
    for (size_t atom = 0, owned = frame->owned; atom < owned; atom++) any |= marks[atom];
    if (!(any & MWM_DAMAGED_ATOM)) return CSPMWM_OK;
    job j = {.mesh = mesh,
             .frame = frame,
             .marks = marks,
             .choosers = malloc((size_t)frame->threads * sizeof *j.choosers),
             .window = {{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}}};
    const double radius = MWM_SEED_REACH * frame->spacing;
    draw_stencils(mesh, radius, &j.stencils);
    brick_set set = {0};
    bool done = j.choosers && mark_near(&j, frame->owned, true, &set);
    for (int d = 0; d < 3; d++) {
        const double across = 2 * radius * mwm_norm(mesh->inverse.row[d]) + 1.0 / PARTS;
        j.window.low[d] -= across;
        j.window.high[d] += across;
    }
    j.first = frame->owned;
    done = done &&
           (!set.bricks.count || mark_near(&j, frame->system.count - frame->owned, false, &set));
    *bricks = set.bricks;
    drop_empty(bricks);
    free(set.places);
    free(j.choosers);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
