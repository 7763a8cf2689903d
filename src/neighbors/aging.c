/* How far a neighbour list can be trusted as its atoms move, and a shorter copy of it. */
#include "cspmwm_host.h"

#include "base/geometry.h"

double mwm_largest_move(size_t count, const double *from, const double *to) {
    double largest = 0, sum = 0; /* a maximum can lose a NaN, but a sum cannot */
    for (size_t k = 0; k < count; k++) {
        const double square = mwm_square_distance(from + 3 * k, to + 3 * k);
        largest = mwm_max(largest, square);
        sum += square;
    }
    return isnan(sum) ? INFINITY : sqrt(largest);
}

int mwm_copy_near(const cspmwm_list *list, const double *positions, size_t center, double radius,
                  int *kept) {
    const int *row = list->indices[center], count = list->counts[center], mask = list->index_mask;
    int kept_count = 0;
    for (int k = 0; k < count; k++) {
        const double *other = positions + 3 * (size_t)(row[k] & mask);
        kept[kept_count] = row[k];
        kept_count += mwm_square_distance(positions + 3 * center, other) < radius * radius;
    }
    return kept_count;
}
