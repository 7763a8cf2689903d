/* Makes smooth lines of the network's chains. */
#include "curves.h"

#include <stdlib.h>
#include <string.h>

/* Each pass adds a variance of half a squared step of the chain. The most damp ripples of up to
 * about 8 d, as heat makes them. */
enum { MOST_PASSES = 60, RESTORINGS = 2 };
#define GENTLENESS 0.02

/* A ring's last point is an image of its first. Any other chain keeps its two ends. */
static void blur(double (*p)[3], size_t count, bool is_ring, int passes) {
    for (int d = 0; d < 3; d++)
        for (int pass = 0; pass < passes; pass++) {
            const double pull = (p[1][d] - p[0][d] + p[count - 2][d] - p[count - 1][d]) / 4;
            double before = p[0][d];
            for (size_t k = 1; k + 1 < count; k++) {
                const double old = p[k][d];
                p[k][d] = (before + 2 * old + p[k + 1][d]) / 4;
                before = old;
            }
            if (!is_ring) continue;
            p[0][d] += pull;
            p[count - 1][d] += pull;
        }
}

/* A short line that bends far gets fewer, since it would lose its shape. */
static int passes_for(double (*points)[3], size_t count) {
    double all = 0;
    for (size_t k = 1; k < count; k++) all += sqrt(mwm_square_distance(points[k - 1], points[k]));
    const double bend = 1 - sqrt(mwm_square_distance(points[0], points[count - 1])) / all,
                 steps = (double)count / mwm_max(bend, 1e-3);
    return (int)mwm_min(GENTLENESS * steps * steps, MOST_PASSES);
}

/* A blur takes out the mesh's stairs, but also shrinks a loop. So what it has removed is blurred in
 * turn, and put back. */
static void smooth(double (*raw)[3], double (*points)[3], double (*rest)[3], size_t count,
                   bool is_ring) {
    const int passes = passes_for(raw, count);
    blur(points, count, is_ring, passes);
    for (int round = 0; round < RESTORINGS; round++) {
        for (size_t k = 0; k < count; k++) mwm_subtract(raw[k], points[k], rest[k]);
        blur(rest, count, is_ring, passes);
        for (size_t k = 0; k < count; k++) mwm_add_scaled(points[k], 1, rest[k]);
    }
}

/* A ring has no vertex, and runs from its first crossing to an image of that. */
static void start_at_crossing(const mwm_network *network, mwm_chain *ring) {
    double (*points)[3] = ring->points.items;
    const uint32_t first = *ring->entries.items;
    mwm_add_scaled(points[--ring->points.count], -1, network->ends[first].lead);
    memmove(points, points + 1, ring->points.count * sizeof *points);
}

static bool draw(mwm_curves *curves, const mwm_network *network, const mwm_division *division,
                 mwm_chain *chain) {
    if (chain->is_ring) start_at_crossing(network, chain);
    const size_t skipped = !chain->is_ring, count = chain->points.count;
    const uint32_t *entries = chain->entries.items;
    double (*raw)[3] = chain->points.items;
    mwm_line line = {
        .first = curves->points.count, .count = count, .grain = network->grains[entries[0] / 2]};
    /* The room after the new points serves as scratch. */
    if (!MWM_MAKE_ROOM(&curves->points, line.first + 2 * count) ||
        !MWM_APPEND(&curves->points, raw, count))
        return false;
    double (*points)[3] = curves->points.items + line.first;
    smooth(raw, points, points + count, count, chain->is_ring);
    for (size_t k = 0; k < chain->entries.count; k++) {
        mwm_segment *segment = &curves->segments[entries[k] / 2];
        segment->line = (uint32_t)curves->lines.count;
        mwm_subtract(points[k + skipped], raw[k + skipped], segment->move);
    }

    /* Each half of a step goes to the nearest crossing. */
    for (size_t half = 1; half + 1 < 2 * count; half++) {
        const size_t step = (half - 1) / 2, k = half / 2 < skipped ? 0 : half / 2 - skipped;
        const double length = sqrt(mwm_square_distance(points[step], points[step + 1])) / 2;
        const size_t beyond = chain->is_ring ? 0 : k - 1;
        curves->segments[entries[k < chain->entries.count ? k : beyond] / 2].length += length;
        line.length += length;
    }
    double shift[3];
    memcpy(shift, points[0], sizeof shift);
    mwm_wrap(&division->cell, division->middle, shift);
    mwm_subtract(shift, points[0], shift);
    for (size_t k = 0; k < count; k++) mwm_add_scaled(points[k], 1, shift);
    return MWM_PUSH(&curves->lines, line) &&
           MWM_APPEND(&curves->entries, entries, chain->entries.count) &&
           MWM_PUSH(&curves->starts, (uint32_t)curves->entries.count);
}

cspmwm_status mwm_draw_curves(mwm_curves *curves, const mwm_network *network,
                              const mwm_division *division) {
    mwm_chain chain = {0};
    curves->segments = calloc(network->count + 1, sizeof *curves->segments);
    bool drawn = curves->segments && MWM_PUSH(&curves->starts, 0);
    for (size_t k = 0; drawn && k < network->count; k++)
        if (!network->gone[k] && !network->seen[k])
            drawn = mwm_trace(network, k, &chain) && draw(curves, network, division, &chain);
    mwm_chain_release(&chain);
    return drawn ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

void mwm_curves_release(mwm_curves *curves) {
    MWM_CLEAR(&curves->lines);
    MWM_CLEAR(&curves->points);
    MWM_CLEAR(&curves->entries);
    MWM_CLEAR(&curves->starts);
    free(curves->segments);
    curves->segments = NULL;
}
