/* What follows from the distances between a structure's sites. */
#include "distances.h"

#include "base/array.h"
#include "base/cell.h"

/* In the d of fcc at the same density. */
#define FURTHEST 2.5
#define LEAST_CUTOFF 1.0
#define MOST_CUTOFF 1.75
#define ONE_SHELL 1.05 /* the ratio of its longest distance to its shortest */

typedef MWM_ARRAY(double) lengths;

static int shortest_first(const void *a, const void *b) {
    return MWM_ORDER(*(const double *)a, *(const double *)b);
}

/* The radius itself comes last. */
static bool list_from(const mwm_structure *s, int center, double radius, lengths *all) {
    const mwm_cell_range images = mwm_cells_within(&s->to_cell, radius);
    all->count = 0;
    for (int k = 0; k < images.count * s->is.site_count; k++) {
        double x[3];
        mwm_subtract(s->is.basis[k / images.count].at, s->is.basis[center].at, x);
        mwm_image_in(&images, k, x, x);
        mwm_from_fractions(&s->is, x, x);
        const double length = mwm_norm(x);
        if (length > MWM_EXACTLY && length < radius && !MWM_PUSH(all, length)) return false;
    }
    MWM_SORT(all, shortest_first);
    return MWM_PUSH(all, radius);
}

/* Halfway from so many shells to the next. */
static double beyond(const lengths *all, int shells) {
    size_t next = 0;
    for (int shell = 0; shell < shells; shell++)
        for (const double first = all->items[next];
             next + 1 < all->count && all->items[next] < ONE_SHELL * first;)
            next++;
    return (all->items[next - (next > 0)] + all->items[next]) / 2;
}

/* In the middle of the widest gap, vibration takes fewest atoms across the cutoff. A boundary or a
 * melt has as many bonds where a ball holds their volume. The cutoff lies between the two. */
static void set_coordination(mwm_structure *s, lengths *all, double size) {
    MWM_SORT(all, shortest_first);
    double widest = 0, sum = 0;
    for (size_t k = 1; k < all->count; k++) {
        const double gap = all->items[k] - all->items[k - 1], middle = all->items[k] - gap / 2;
        sum += all->items[k - 1];
        if (gap <= widest + MWM_EXACTLY || middle < LEAST_CUTOFF * size ||
            middle > MOST_CUTOFF * size)
            continue;
        widest = gap;
        const double bonds = (double)k / s->is.site_count,
                     in_melt = cbrt((bonds + 1) * s->volume * 0.75 / acos(-1));
        s->coordination =
            (mwm_coordination){middle + mwm_min(mwm_max(in_melt - middle, -gap / 4), gap / 4) / 2,
                               bonds, sum / (double)k};
    }
}

bool mwm_measure_distances(mwm_structure *s) {
    const double size = cbrt(sqrt(2) * s->volume);
    lengths own = {0}, all = {0};
    bool done = true;
    for (int site = 0; done && site < s->is.site_count; site++) {
        done = list_from(s, site, FURTHEST * size, &own) && MWM_APPEND(&all, own.items, own.count);
        if (!done) break;
        s->sites[site].vacancy_link = beyond(&own, 2);
        s->sites[site].interstitial_link = beyond(&own, 3);
    }
    if (done) set_coordination(s, &all, size);
    MWM_CLEAR(&own);
    MWM_CLEAR(&all);
    return done;
}
