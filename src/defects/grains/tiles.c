/* Divides the crystal into subgrains, none of which is larger than a tile.
 *
 * The tiles depend only on the cell and d, and one process nearby looks after each. So the
 * subgrains are the same however the atoms are shared out. */
#include "tiles.h"

#include "tile_kernels.h"

#include <stdlib.h>
#include <string.h>

/* In d. A block holds enough atoms to average out vibration, and reaches across a fault. */
#define BLOCK 2.4713
#define TILE (7 * BLOCK)

typedef struct {
    const mwm_division *division;
    const mwm_frame *frame;
    const mwm_packed_quaternion *orientations;
    mwm_mesh tiles;
    mwm_blocks blocks; /* empty, for each thread to start from */
    mwm_partners partners;
    mwm_membership *members;
    /* Those that this process looks after. If it is alone, they are its members. */
    mwm_membership *interior;
    size_t count;
    uint32_t *places; /* of each owned atom, among those that are sent */
    MWM_ARRAY(struct tile_work) work;
} job;

typedef MWM_ARRAY(mwm_membership) traded_members;

#define NO_PLACE UINT32_MAX

static cspmwm_status place_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    MWM_FOR_ISA(mwm_tile_kernels, j->frame->balls.isa)
        ->place(j->frame, &j->tiles, j->blocks.counts, begin, end, j->orientations, j->members);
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

/* Leaves each atom's partner as its place. */
static void choose_keepers(job *j) {
    int64_t last = -1;
    uint32_t keeper = 0;
    for (size_t atom = 0; atom < j->frame->owned; atom++) {
        j->places[atom] = NO_PLACE;
        const int64_t label = j->members[atom].label;
        if (!label) continue;
        if (mwm_tile_of(label) != last) {
            double at[3];
            int64_t tile[3];
            if (!mwm_mesh_coordinates(&j->tiles, mwm_position(j->frame, atom), at)) continue;
            for (int d = 0; d < 3; d++)
                tile[d] = mwm_mesh_wrapped(&j->tiles, d, (int64_t)mwm_round(at[d] - 0.5));
            keeper = keeper_of(j, tile);
            last = mwm_tile_of(label);
        }
        j->places[atom] = keeper;
        j->partners.out[keeper]++;
    }
}

static cspmwm_status send_interior(job *j, traded_members *traded) {
    j->places = malloc((j->frame->owned + 1) * sizeof *j->places);
    const cspmwm_status status = j->places
                                     ? mwm_find_partners(j->division, widest_tile(j), &j->partners)
                                     : CSPMWM_ERROR_MEMORY;
    if (status) return status;
    choose_keepers(j);
    size_t *next = j->partners.in; /* which is free until the counts are swapped */
    for (size_t partner = 0; partner < j->partners.count; partner++) {
        next[partner] = traded->count;
        traded->count += j->partners.out[partner];
    }
    if (!MWM_MAKE_ROOM(traded, traded->count)) return CSPMWM_ERROR_MEMORY;
    mwm_membership *to = traded->items;
    for (size_t atom = 0; atom < j->frame->owned; atom++)
        if (j->places[atom] != NO_PLACE)
            to[j->places[atom] = (uint32_t)next[j->places[atom]]++] = j->members[atom];
    return MWM_TRADE(&j->division->processes, &j->partners, traded);
}

/* Interior atoms of one tile that follow one another. */
typedef struct {
    uint32_t first, end;
} run;

enum { RUNS = 14 };

/* Some runs of one tile. */
typedef struct {
    int64_t tile, is_full; /* the key */
    uint32_t count;
    run runs[RUNS];
} bundle;
typedef MWM_ARRAY(bundle) bundles;

static bool bundle_runs(const void *context, mwm_keyed_sums *found, size_t begin, size_t end) {
    const mwm_membership *all = ((const job *)context)->interior;
    for (size_t first = begin, next = begin; first < end; first = next) {
        const int64_t tile = mwm_tile_of(all[next++].label);
        if (!all[first].label) continue;
        while (next < end && mwm_tile_of(all[next].label) == tile && all[next].label) next++;
        bundle *own = mwm_row_for(found, tile, 0);
        if (!own) return false;
        own->runs[own->count++] = (run){(uint32_t)first, (uint32_t)next};
        /* With another key, a full one is not found again. */
        own->is_full = own->count == RUNS;
    }
    return true;
}

/* The bundles of one tile, and what is found there. */
typedef struct tile_work {
    const bundle *first, *end;
    mwm_subgrains subgrains;
} tile_work;

static bool list_tiles(job *j, bundles *found) {
    MWM_SORT(found, mwm_by_first_number);
    const bundle *all = found->items;
    for (size_t first = 0, end = 0; first < found->count; first = end) {
        while (end < found->count && all[end].tile == all[first].tile) end++;
        if (!MWM_PUSH(&j->work, (tile_work){.first = all + first, .end = all + end})) return false;
    }
    return true;
}

static bool list_interior(const job *j, const tile_work *t, mwm_memberships *of_tile) {
    of_tile->count = 0;
    for (const bundle *b = t->first; b < t->end; b++)
        for (const run *r = b->runs; r < b->runs + b->count; r++)
            of_tile->count += r->end - r->first;
    if (!MWM_MAKE_ROOM(of_tile, of_tile->count)) return false;
    mwm_membership **next = of_tile->items, *all = j->interior;
    for (const bundle *b = t->first; b < t->end; b++)
        for (const run *r = b->runs; r < b->runs + b->count; r++)
            for (size_t k = r->first; k < r->end; k++) *next++ = &all[k];
    return true;
}

static cspmwm_status examine_tiles(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_blocks blocks = j->blocks;
    mwm_memberships of_tile = {0};
    bool done = true;
    for (tile_work *t = j->work.items + begin; done && begin < end; begin++, t++)
        done =
            list_interior(j, t, &of_tile) && mwm_find_subgrains(&blocks, &of_tile, &t->subgrains);
    MWM_CLEAR(&of_tile);
    mwm_blocks_release(&blocks);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static bool label_subgrains(const tile_work *t, mwm_labelled_subgrains *subgrains) {
    /* An interior atom needs dozens of atoms around it, so no tile has room for more. */
    bool done = t->subgrains.count < 1 << MWM_SUBGRAIN_BITS;
    for (size_t k = 0; done && k < t->subgrains.count; k++) {
        const mwm_labelled_subgrain own = {mwm_label_of(t->first->tile, k), t->subgrains.items[k],
                                           0};
        done = MWM_PUSH(subgrains, own);
    }
    return done;
}

static cspmwm_status find_subgrains(job *j, mwm_labelled_subgrains *subgrains) {
    bundles found = {0};
    bool done = !MWM_TALLY(&found, j->frame->threads, j->count, bundle_runs, j) &&
                list_tiles(j, &found) &&
                !mwm_parallel(j->frame->threads, j->work.count, 1, examine_tiles, j);
    for (size_t k = 0; k < j->work.count; k++) {
        tile_work *t = j->work.items + k;
        done = done && label_subgrains(t, subgrains);
        MWM_CLEAR(&t->subgrains);
    }
    MWM_CLEAR(&found);
    MWM_CLEAR(&j->work);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* The answers go back the way that the atoms came. */
static cspmwm_status answer(job *j) {
    const mwm_partners back = {j->partners.count, j->partners.ranks, j->partners.in,
                               j->partners.out};
    size_t count = 0;
    for (size_t partner = 0; partner < back.count; partner++) count += back.in[partner];
    mwm_membership *own = malloc((count + 1) * sizeof *own);
    const cspmwm_status status =
        own ? mwm_swap(&j->division->processes, &back, j->interior, own, sizeof *own)
            : CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; !status && atom < j->frame->owned; atom++)
        j->members[atom] = j->places[atom] == NO_PLACE ? (mwm_membership){0} : own[j->places[atom]];
    free(own);
    return status;
}

static bool tally_labels(const void *context, mwm_keyed_sums *labels, size_t begin, size_t end) {
    const mwm_membership *members = ((const job *)context)->members;
    int64_t last = 0;
    for (size_t atom = begin; atom < end; atom++) {
        const int64_t label = members[atom].label;
        if (label == last || !label) continue;
        if (!mwm_row_for(labels, label, 0)) return false;
        last = label;
    }
    return true;
}

static cspmwm_status ask_for_labels(const job *j, mwm_labelled_subgrains *subgrains) {
    MWM_ARRAY(struct { int64_t key[2]; }) labels = {0};
    bool done = !MWM_TALLY(&labels, j->frame->threads, j->frame->owned, tally_labels, j);
    for (size_t k = 0; done && k < labels.count; k++)
        done = MWM_PUSH(subgrains, (mwm_labelled_subgrain){.label = labels.items[k].key[0]});
    MWM_CLEAR(&labels);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_divide_crystal(const mwm_frame *frame, const mwm_packed_quaternion *orientations,
                                 const mwm_merging *merging, mwm_labelled_subgrains *subgrains,
                                 mwm_membership *members) {
    const mwm_division *division = frame->division;
    job j = {.division = division,
             .frame = frame,
             .orientations = orientations,
             .members = members,
             .tiles = mwm_mesh_of(frame, TILE),
             .blocks.merging = *merging,
             .interior = members,
             .count = frame->owned};
    for (int d = 0; d < 3; d++)
        j.blocks.counts[d] =
            (int)mwm_max(mwm_round(mwm_norm(j.tiles.steps.row[d]) / (BLOCK * frame->spacing)), 1);
    const bool alone = division->processes.count == 1;
    mwm_parallel(frame->threads, frame->owned, MWM_PIECE, place_piece, &j);
    traded_members traded = {0};
    cspmwm_status status = alone ? CSPMWM_OK : send_interior(&j, &traded);
    if (!alone) {
        j.interior = traded.items;
        j.count = traded.count;
    }
    if (!status) status = find_subgrains(&j, subgrains);
    if (!status && !alone) status = answer(&j);
    if (!status) status = ask_for_labels(&j, subgrains);
    mwm_partners_release(&j.partners);
    MWM_CLEAR(&traded);
    free(j.places);
    return status;
}
