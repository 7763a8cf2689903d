/* Finds the subgrains of one tile, from the mean orientations in its blocks. */
#include "blocks.h"

#include <string.h>

#define BONDS_PER_ATOM 2.2 /* of a block, across one of its faces */

static size_t count_blocks(const mwm_blocks *b) {
    return (size_t)b->counts[0] * (size_t)b->counts[1] * (size_t)b->counts[2];
}

static size_t block_of(const mwm_membership *atom) {
    return (size_t)(atom->label - 1) % (1U << MWM_SUBGRAIN_BITS);
}

/* By counting. Leaves each block's end among the starts. */
static bool sort_by_block(mwm_blocks *b, const mwm_memberships *interior) {
    if (!MWM_MAKE_ROOM(&b->sorted, interior->count) ||
        !MWM_MAKE_ROOM(&b->starts, count_blocks(b) + 1))
        return false;
    mwm_membership *const *all = interior->items, **sorted = b->sorted.items;
    uint32_t *starts = b->starts.items;
    memset(starts, 0, (count_blocks(b) + 1) * sizeof *starts);
    for (size_t k = 0; k < interior->count; k++) starts[block_of(all[k]) + 1]++;
    for (size_t block = 0; block < count_blocks(b); block++) starts[block + 1] += starts[block];
    for (size_t k = 0; k < interior->count; k++) sorted[starts[block_of(all[k])]++] = all[k];
    return true;
}

/* Moves those that are like one to the front, and returns how many. That one is as good as drawn by
 * lot, but the same on any process. */
static size_t take_part(const mwm_blocks *b, mwm_membership **atoms, size_t count,
                        mwm_subgrain *part) {
    uint64_t lowest = UINT64_MAX;
    size_t drawn = 0;
    for (size_t k = 0; k < count; k++) {
        const uint64_t lot =
            (mwm_packed_bits(atoms[k]->orientation) + atoms[k]->structure) * 0x9e3779b97f4a7c15U;
        drawn = lot < lowest ? k : drawn;
        lowest = lot < lowest ? lot : lowest;
    }
    const mwm_packed_quaternion first = atoms[drawn]->orientation;
    part->structure = atoms[drawn]->structure;
    const mwm_rotations *symmetry = &b->merging.known->all[part->structure]->symmetry;
    size_t taken = 0;
    int64_t sum[4] = {0};
    double size = 0; /* so few floats add up exactly */
    for (size_t k = 0; k < count; k++) {
        mwm_membership *atom = atoms[k];
        if (atom->structure != part->structure) continue;
        const mwm_packed_quaternion packed =
            mwm_nearest_packed_name(symmetry, atom->orientation, first);
        if (mwm_packed_closeness(packed, first) < MWM_LOW_ANGLE_CLOSENESS) continue;
        for (int d = 0; d < 4; d++) sum[d] += packed.part[d];
        size += atom->size;
        atoms[k] = atoms[taken];
        atoms[taken++] = atom;
    }
    for (int d = 0; d < 4; d++) part->mean.part[d] = (double)sum[d];
    part->mean = mwm_unit_quaternion(part->mean);
    part->atoms = (double)taken;
    part->size = size / part->atoms;
    const mwm_packed_quaternion mean = mwm_packed(part->mean);
    for (size_t k = 0; k < taken; k++) atoms[k]->orientation = mean;
    return taken;
}

/* Leaves the end of each block's parts among the starts. */
static bool form_parts(mwm_blocks *b) {
    mwm_membership **sorted = b->sorted.items;
    uint32_t *ends = b->starts.items;
    b->merging.subgrains.count = b->ends.count = 0;
    b->any_empty = false;
    for (size_t block = 0, next = 0; block < count_blocks(b); block++) {
        b->any_empty |= next == ends[block];
        while (next < ends[block]) {
            mwm_subgrain part = {0};
            next += take_part(b, sorted + next, ends[block] - next, &part);
            if (!MWM_PUSH(&b->merging.subgrains, part) || !MWM_PUSH(&b->ends, (uint32_t)next))
                return false;
        }
        ends[block] = (uint32_t)b->merging.subgrains.count;
    }
    return true;
}

static bool link_parts(mwm_blocks *b, size_t block, size_t other) {
    const uint32_t *ends = b->starts.items;
    const mwm_subgrain *parts = b->merging.subgrains.items;
    for (size_t k = block ? ends[block - 1] : 0; k < ends[block]; k++)
        for (size_t m = other == block ? k + 1 : ends[other - 1]; m < ends[other]; m++) {
            const double bonds = BONDS_PER_ATOM * mwm_min(parts[k].atoms, parts[m].atoms);
            const mwm_contact contact = {.ends = {(int64_t)k, (int64_t)m}, .bonds = (int64_t)bonds};
            if (!MWM_PUSH(&b->merging.contacts, contact)) return false;
        }
    return true;
}

static bool link_blocks(mwm_blocks *b) {
    b->merging.contacts.count = 0;
    bool linked = true;
    for (size_t block = 0; linked && block < count_blocks(b); block++) {
        linked = link_parts(b, block, block);
        for (size_t d = 0, stride = 1; linked && d < 3; stride *= (size_t)b->counts[d++])
            if ((block / stride + 1) % (size_t)b->counts[d])
                linked = link_parts(b, block, block + stride);
    }
    return linked;
}

bool mwm_find_subgrains(mwm_blocks *b, const mwm_memberships *interior, mwm_subgrains *subgrains) {
    if (!sort_by_block(b, interior) || !form_parts(b)) return false;
    /* With a part in each block, all hang together. */
    bool is_one = false;
    if (!b->any_empty && !mwm_merge_if_uniform(&b->merging, &is_one)) return false;
    if (!is_one && !(link_blocks(b) && mwm_merge_cautiously(&b->merging))) return false;
    const int64_t tile = mwm_tile_of(b->sorted.items[0]->label);
    /* A part comes after the one that it has joined, whose atoms by then have the label. */
    for (uint32_t part = 0, k = 0; part < b->ends.count; part++) {
        const uint32_t root = mwm_merged_into(&b->merging, part);
        const int64_t label = root == part ? mwm_label_of(tile, subgrains->count)
                                           : b->sorted.items[b->ends.items[root] - 1]->label;
        if (root == part && !MWM_PUSH(subgrains, b->merging.subgrains.items[part])) return false;
        while (k < b->ends.items[part]) b->sorted.items[k++]->label = label;
    }
    return true;
}

void mwm_blocks_release(mwm_blocks *b) {
    mwm_merging_release(&b->merging);
    MWM_CLEAR(&b->sorted);
    MWM_CLEAR(&b->starts);
    MWM_CLEAR(&b->ends);
}
