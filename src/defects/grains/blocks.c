/* Finds the regions of one tile, from the mean orientations in its blocks. */
#include "blocks.h"

#include <string.h>

/* In degrees. Vibration turns no shell this far, so atoms that differ by more lie in two grains. */
#define WIDEST_PIECE 12.0
#define BONDS_PER_ATOM 2.2 /* of a block, across one of its faces */

static size_t count_blocks(const mwm_blocks *b) {
    return (size_t)b->counts[0] * (size_t)b->counts[1] * (size_t)b->counts[2];
}

static size_t block_of(const mwm_membership *witness) {
    return (size_t)(witness->label - 1) % (1U << MWM_REGION_BITS);
}

/* By counting. Leaves each block's end among the starts. */
static bool sort_by_block(mwm_blocks *b, const mwm_array *witnesses) {
    mwm_membership *const *all = (mwm_membership *const *)witnesses->memory.data;
    mwm_membership **sorted =
        (mwm_membership **)mwm_reserve(&b->sorted.memory, witnesses->count, sizeof *sorted);
    size_t *starts = mwm_reserve(&b->starts.memory, count_blocks(b) + 1, sizeof *starts);
    if (!sorted || !starts) return false;
    memset(starts, 0, (count_blocks(b) + 1) * sizeof *starts);
    for (size_t k = 0; k < witnesses->count; k++) starts[block_of(all[k]) + 1]++;
    for (size_t block = 0; block < count_blocks(b); block++) starts[block + 1] += starts[block];
    for (size_t k = 0; k < witnesses->count; k++) sorted[starts[block_of(all[k])]++] = all[k];
    return true;
}

/* Moves those that are like one to the front, and returns how many. That one is as good as drawn by
 * lot, but the same on any process. */
static size_t take_piece(const mwm_blocks *b, mwm_membership **atoms, size_t count, double least,
                         mwm_region *piece) {
    uint64_t lowest = UINT64_MAX;
    size_t drawn = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t lot = mwm_packed_bits(atoms[k]->orientation) * 0x9e3779b97f4a7c15U;
        drawn = lot < lowest ? k : drawn;
        lowest = lot < lowest ? lot : lowest;
    }
    const mwm_packed_quaternion first = atoms[drawn]->orientation;
    size_t taken = 0;
    int64_t sum[4] = {0};
    for (size_t k = 0; k < count; k++) {
        mwm_membership *atom = atoms[k];
        const mwm_packed_quaternion packed =
            mwm_nearest_packed_name(b->merging.crystal, atom->orientation, first);
        if (mwm_packed_closeness(packed, first) < least) continue;
        for (int d = 0; d < 4; d++) sum[d] += packed.part[d];
        atoms[k] = atoms[taken];
        atoms[taken++] = atom;
    }
    for (int d = 0; d < 4; d++) piece->mean.part[d] = (double)sum[d];
    piece->mean = mwm_unit_quaternion(piece->mean);
    piece->atoms = (double)taken;
    const mwm_packed_quaternion mean = mwm_packed(piece->mean);
    for (size_t k = 0; k < taken; k++) atoms[k]->orientation = mean;
    return taken;
}

/* Leaves the end of each block's pieces among the starts. */
static bool form_pieces(mwm_blocks *b) {
    mwm_membership **sorted = (mwm_membership **)b->sorted.memory.data;
    size_t *ends = b->starts.memory.data;
    const double least = mwm_closeness_at(WIDEST_PIECE);
    b->pieces.count = b->ends.count = 0;
    b->any_empty = false;
    for (size_t block = 0, next = 0; block < count_blocks(b); block++) {
        b->any_empty |= next == ends[block];
        while (next < ends[block]) {
            mwm_region piece = {.parent = (uint32_t)b->pieces.count};
            next += take_piece(b, sorted + next, ends[block] - next, least, &piece);
            if (!mwm_push(&b->pieces, &piece, sizeof piece) ||
                !mwm_push(&b->ends, &next, sizeof next))
                return false;
        }
        ends[block] = b->pieces.count;
    }
    b->merging.regions = b->pieces.memory.data;
    return true;
}

static bool link_pieces(mwm_blocks *b, size_t block, size_t other) {
    const size_t *ends = b->starts.memory.data;
    const mwm_region *pieces = b->merging.regions;
    for (size_t k = block ? ends[block - 1] : 0; k < ends[block]; k++)
        for (size_t m = other == block ? k + 1 : ends[other - 1]; m < ends[other]; m++) {
            const double bonds = BONDS_PER_ATOM * mwm_min(pieces[k].atoms, pieces[m].atoms);
            const mwm_contact contact = {.ends = {(int64_t)k, (int64_t)m}, .bonds = (int64_t)bonds};
            if (!mwm_push(&b->merging.contacts, &contact, sizeof contact)) return false;
        }
    return true;
}

static bool link_blocks(mwm_blocks *b) {
    b->merging.contacts.count = 0;
    bool linked = true;
    for (size_t block = 0; linked && block < count_blocks(b); block++) {
        linked = link_pieces(b, block, block);
        for (size_t d = 0, stride = 1; linked && d < 3; stride *= (size_t)b->counts[d++])
            if ((block / stride + 1) % (size_t)b->counts[d])
                linked = link_pieces(b, block, block + stride);
    }
    return linked;
}

bool mwm_find_regions(mwm_blocks *b, const mwm_array *witnesses, mwm_array *regions) {
    if (!sort_by_block(b, witnesses) || !form_pieces(b)) return false;
    /* With a piece in each block, all hang together. */
    const bool is_one = !b->any_empty && mwm_merge_if_uniform(&b->merging, b->pieces.count);
    if (!is_one && !(link_blocks(b) && mwm_merge_cautiously(&b->merging))) return false;
    /* A piece comes after the one that it has joined, whose parent by then is its region. */
    mwm_region *pieces = b->merging.regions;
    for (uint32_t k = 0; k < b->pieces.count; k++) {
        const bool is_root = pieces[k].parent == k;
        pieces[k].parent = is_root ? (uint32_t)regions->count : pieces[pieces[k].parent].parent;
        if (is_root && !mwm_push(regions, &pieces[k], sizeof *pieces)) return false;
    }
    mwm_membership **sorted = (mwm_membership **)b->sorted.memory.data;
    const size_t *ends = b->ends.memory.data;
    const int64_t tile = mwm_tile_of(sorted[0]->label);
    for (size_t piece = 0, k = 0; piece < b->pieces.count; piece++)
        for (const int64_t label = mwm_label_of(tile, pieces[piece].parent); k < ends[piece]; k++)
            sorted[k]->label = label;
    return true;
}

void mwm_blocks_release(mwm_blocks *b) {
    mwm_clear(&b->merging.contacts);
    mwm_release(&b->merging.scratch);
    mwm_clear(&b->sorted);
    mwm_clear(&b->starts);
    mwm_clear(&b->pieces);
    mwm_clear(&b->ends);
}
