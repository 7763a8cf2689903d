/* Divides the crystal into regions, none of which is larger than a tile.
 *
 * The tiles depend only on the cell and d, and one process nearby looks after each. So the regions
 * are the same however the atoms are shared out. */
#include "tiles.h"

#include "blocks.h"
#include "defects/crystal/mesh.h"

#include <stdlib.h>
#include <string.h>

/* In d. A block holds enough atoms to average out vibration, and reaches across a fault. */
#define BLOCK 2.4713
#define TILE (7 * BLOCK)
enum { SPOTS = 32 };

typedef struct {
    const mwm_division *division;
    const mwm_scene *scene;
    const mwm_packed_quaternion *orientations;
    mwm_mesh tiles;
    mwm_blocks blocks; /* empty, for each thread to start from */
    mwm_partners partners;
    mwm_array witnesses; /* in order of partner */
    uint32_t *places;    /* of each owned atom: first its partner, and then its place among those */
    mwm_array work;      /* of tile_work */
    mwm_membership *members;
} job;

#define NO_PLACE UINT32_MAX

static mwm_witness witness_of(const job *j, size_t atom) {
    double at[3];
    if (!mwm_mesh_coordinates(&j->tiles, mwm_position(j->scene, atom), at))
        memset(at, 0, sizeof at);
    uint64_t tile = 0;
    unsigned block = 0, spot = 0;
    for (int d = 2; d >= 0; d--) {
        const double whole = mwm_round(at[d] - 0.5);
        const unsigned count = (unsigned)j->blocks.counts[d],
                       fine = (unsigned)mwm_min((at[d] - whole) * count * SPOTS, count * SPOTS - 1);
        tile = tile << MWM_TILE_BITS |
               (uint64_t)mwm_mesh_wrapped(&j->tiles, d, (int64_t)whole) % (1U << MWM_TILE_BITS);
        block = block * count + fine / SPOTS;
        spot = spot * SPOTS + fine % SPOTS;
    }
    return (mwm_witness){tile, j->orientations[atom], (uint16_t)block, (uint16_t)spot, 0};
}

static cspmwm_status fill_in_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_witness *all = j->witnesses.memory.data;
    for (size_t atom = begin; atom < end; atom++)
        if (j->places[atom] != NO_PLACE) all[j->places[atom]] = witness_of(j, atom);
    return CSPMWM_OK;
}

/* The partner whose territory is nearest to the tile's middle, or has it furthest inside. */
static uint32_t keeper_of(const job *j, const int64_t tile[3]) {
    double at[3], least = HUGE_VAL;
    mwm_mesh_place(&j->tiles, tile, (const double[3]){0.5, 0.5, 0.5}, at);
    uint32_t keeper = 0;
    for (uint32_t partner = 0; partner < j->partners.count; partner++) {
        const double gap = mwm_gap_to_territory(j->division, j->partners.ranks[partner], at);
        keeper = gap < least ? partner : keeper;
        least = mwm_min(gap, least);
    }
    return keeper;
}

/* A tile's keeper is no further from its middle than any of its atoms. */
static double widest_tile(const job *j) {
    double widest = 0;
    for (int d = 0; d < 3; d++) {
        const double *across = j->division->basis.inverse[d];
        double width = 0;
        for (int k = 0; k < 3; k++) width += fabs(mwm_dot(j->tiles.steps.row[k], across));
        widest = mwm_max(widest, width / mwm_norm(across));
    }
    return 1.001 * widest;
}

static void choose_keepers(job *j) {
    int64_t tile[3], last[3] = {INT64_MAX};
    uint32_t keeper = 0;
    for (size_t atom = 0; atom < j->scene->owned; atom++) {
        double at[3];
        j->places[atom] = NO_PLACE;
        if (!mwm_is_witness(j->orientations[atom])) continue;
        if (j->partners.count > 1) {
            if (!mwm_mesh_coordinates(&j->tiles, mwm_position(j->scene, atom), at)) continue;
            for (int d = 0; d < 3; d++)
                tile[d] = mwm_mesh_wrapped(&j->tiles, d, (int64_t)mwm_round(at[d] - 0.5));
            if (memcmp(tile, last, sizeof tile) != 0) keeper = keeper_of(j, tile);
            memcpy(last, tile, sizeof tile);
        }
        j->places[atom] = keeper;
        j->partners.out[keeper]++;
    }
}

static cspmwm_status list_witnesses(job *j) {
    choose_keepers(j);
    size_t *next = j->partners.in; /* which is free until the counts are swapped */
    for (size_t partner = 0; partner < j->partners.count; partner++) {
        next[partner] = j->witnesses.count;
        j->witnesses.count += j->partners.out[partner];
    }
    if (!mwm_reserve(&j->witnesses.memory, j->witnesses.count, sizeof(mwm_witness)))
        return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < j->scene->owned; atom++)
        if (j->places[atom] != NO_PLACE) j->places[atom] = (uint32_t)next[j->places[atom]]++;
    return mwm_parallel(j->scene->threads, j->scene->owned, MWM_PIECE, fill_in_piece, j);
}

/* Witnesses of one tile that follow one another. */
typedef struct {
    uint64_t tile;
    uint32_t first, count;
} run;

static int by_tile(const void *first, const void *second) {
    return MWM_ORDER(((const run *)first)->tile, ((const run *)second)->tile);
}

static bool list_runs(const mwm_array *witnesses, mwm_array *runs) {
    const mwm_witness *all = witnesses->memory.data;
    for (uint32_t first = 0, end = 0; first < witnesses->count; first = end) {
        while (end < witnesses->count && all[end].tile == all[first].tile) end++;
        if (!mwm_push(runs, &(run){all[first].tile, first, end - first}, sizeof(run))) return false;
    }
    mwm_sort(runs, sizeof(run), by_tile);
    return true;
}

/* The runs of one tile, and what is found there. */
typedef struct {
    const run *first, *end;
    mwm_array regions;
} tile_work;

static bool list_tiles(const mwm_array *runs, mwm_array *tiles) {
    const run *all = runs->memory.data;
    for (size_t first = 0, end = 0; first < runs->count; first = end) {
        while (end < runs->count && all[end].tile == all[first].tile) end++;
        if (!mwm_push(tiles, &(tile_work){.first = all + first, .end = all + end},
                      sizeof(tile_work)))
            return false;
    }
    return true;
}

static cspmwm_status examine_tiles(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_blocks blocks = j->blocks;
    mwm_array of_tile = {0};
    bool done = true;
    for (tile_work *t = (tile_work *)j->work.memory.data + begin; done && begin < end;
         begin++, t++) {
        of_tile.count = 0;
        for (const run *r = t->first; r < t->end; r++) {
            mwm_witness *witness = (mwm_witness *)j->witnesses.memory.data + r->first;
            for (uint32_t left = r->count; done && left; left--, witness++)
                done = mwm_push(&of_tile, (const void *)&witness, sizeof(mwm_witness *));
        }
        done = done && mwm_find_regions(&blocks, &of_tile, &t->regions);
    }
    mwm_clear(&of_tile);
    mwm_blocks_release(&blocks);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static int64_t label_of(uint64_t tile, size_t region) {
    return (int64_t)(tile << MWM_REGION_BITS | (region + 1));
}

static bool label_regions(const tile_work *t, mwm_array *regions) {
    /* A witness needs dozens of atoms around it, so no tile has room for more. */
    bool done = t->regions.count < 1 << MWM_REGION_BITS;
    for (size_t k = 0; done && k < t->regions.count; k++) {
        const mwm_labelled_region own = {label_of(t->first->tile, k),
                                         ((const mwm_region *)t->regions.memory.data)[k], 0};
        done = mwm_push(regions, &own, sizeof own);
    }
    return done;
}

static cspmwm_status find_regions(job *j, mwm_array *regions) {
    mwm_array runs = {0};
    bool done = list_runs(&j->witnesses, &runs) && list_tiles(&runs, &j->work) &&
                !mwm_parallel(j->scene->threads, j->work.count, 1, examine_tiles, j);
    for (size_t k = 0; k < j->work.count; k++) {
        tile_work *t = (tile_work *)j->work.memory.data + k;
        done = done && label_regions(t, regions);
        mwm_clear(&t->regions);
    }
    mwm_clear(&runs);
    mwm_clear(&j->work);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* The answers go back the way that the witnesses came. */
static cspmwm_status answer(job *j) {
    const mwm_partners back = {j->partners.count, j->partners.ranks, j->partners.in,
                               j->partners.out};
    mwm_array own = {0};
    for (size_t partner = 0; partner < back.count; partner++) own.count += back.in[partner];
    const cspmwm_status status =
        mwm_reserve(&own.memory, own.count, sizeof(mwm_witness))
            ? mwm_swap(&j->division->processes, &back, j->witnesses.memory.data, own.memory.data,
                       sizeof(mwm_witness))
            : CSPMWM_ERROR_MEMORY;
    mwm_clear(&j->witnesses);
    j->witnesses = own;
    return status;
}

/* Sets the members, and tallies their labels. */
static bool enrol(const void *context, mwm_keyed_sums *labels, size_t begin, size_t end) {
    const job *j = context;
    const mwm_witness *all = j->witnesses.memory.data;
    int64_t last = 0;
    for (size_t atom = begin; atom < end; atom++) {
        j->members[atom] = (mwm_membership){0};
        if (j->places[atom] == NO_PLACE) continue;
        const mwm_witness *own = &all[j->places[atom]];
        const int64_t label = label_of(own->tile, own->region);
        j->members[atom] = (mwm_membership){label, own->orientation};
        if (label != last && !mwm_row_for(labels, label, 0)) return false;
        last = label;
    }
    return true;
}

static cspmwm_status enrol_witnesses(const job *j, mwm_array *regions) {
    mwm_keyed_sums labels = {.size = sizeof(int64_t[2])};
    bool done = !mwm_tally_items(&labels, j->scene->threads, j->scene->owned, enrol, j);
    const int64_t *keys = labels.rows.memory.data;
    for (size_t k = 0; done && k < labels.rows.count; k++)
        done = mwm_push(regions, &(mwm_labelled_region){.label = keys[2 * k]},
                        sizeof(mwm_labelled_region));
    mwm_clear(&labels.rows);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_divide_crystal(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_packed_quaternion *orientations, double angle,
                                 mwm_array *regions, mwm_membership *members) {
    job j = {.division = division,
             .scene = scene,
             .orientations = orientations,
             .members = members,
             .tiles = mwm_mesh_of(scene, TILE),
             .blocks.merging = {.crystal = scene->crystal, .angle = angle},
             .places = malloc((scene->owned + 1) * sizeof *j.places)};
    for (int d = 0; d < 3; d++)
        j.blocks.counts[d] =
            (int)mwm_max(mwm_round(mwm_norm(j.tiles.steps.row[d]) / (BLOCK * scene->spacing)), 1);
    const bool alone = division->processes.count == 1;
    cspmwm_status status =
        j.places ? mwm_find_partners(division, widest_tile(&j), &j.partners) : CSPMWM_ERROR_MEMORY;
    if (!status) status = list_witnesses(&j);
    if (!status && !alone)
        status = mwm_trade(&division->processes, &j.partners, &j.witnesses, sizeof(mwm_witness));
    if (!status) status = find_regions(&j, regions);
    if (!status && !alone) status = answer(&j);
    if (!status) status = enrol_witnesses(&j, regions);
    mwm_partners_release(&j.partners);
    mwm_clear(&j.witnesses);
    free(j.places);
    return status;
}
