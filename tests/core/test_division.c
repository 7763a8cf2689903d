/* The arithmetic that serves a system divided among processes. */
#include "check.h"

#include "cspmwm_host.h"
#include "defects/clusters/cluster_sum.h"
#include "domains/border.h"
#include "neighbors/bounds.h"

enum { POINTS = 500 };

static const double CELL[9] = {4, 0, 0, 0, 1, 0, 1.5, 0, 5};

static mwm_cell slab(void) {
    mwm_cell cell;
    CHECK_OK(
        mwm_cell_as_given(&(cspmwm_system){0, NULL, CELL, {true, false, true}, NULL, NULL}, &cell));
    return cell;
}

static bool holds(const mwm_box *box, const double x[3]) {
    const double at[3] = {(x[0] - 0.3 * x[2]) / 4, x[2] / 5, x[1]};
    bool inside = true;
    for (int d = 0; d < 3; d++) inside &= at[d] >= box->low[d] && at[d] <= box->high[d];
    return inside;
}

static void test_the_border_is_what_the_boxes_hold(void) {
    enum { COUNT = 2 * MWM_PIECE + 77 };
    const mwm_cell cell = slab();
    static double positions[3 * COUNT];
    uint8_t roles[COUNT];
    mwm_wishes wishes = {.first = 5, .count = MWM_MARKS};
    fill_uniform(positions, LENGTH(positions), -9, 9, 1);
    for (size_t k = 0; k < COUNT; k++) roles[k] = (uint8_t)(k % 4);
    for (uint64_t k = 0; k < MWM_MARKS; k++) {
        fill_uniform(wishes.boxes[k].low, 3, -1, 0.7, k % 40);
        fill_uniform(wishes.boxes[k].high, 3, 0.7, 2, k % 50);
    }
    const mwm_box home = {{0, 0, -9}, {1, 1, 9}};
    mwm_gather_home(&cell, &home, COUNT, positions);
    for (size_t point = 0; point < COUNT; point++) CHECK(holds(&home, positions + 3 * point));
    const cspmwm_system system = {COUNT, positions, NULL, {false}, roles, NULL};
    mwm_exports exports = {0};
    size_t counts[MWM_MARKS], next = 1;
    CHECK(MWM_PUSH(&exports, (mwm_export){3, 4}));
    CHECK(mwm_find_border(&cell, &system, &wishes, 2, &exports, counts));
    const mwm_export *found = exports.items;
    CHECK(found[0].atom == 3 && found[0].route == 4);
    for (uint32_t k = 0; k < MWM_MARKS; k++) {
        const size_t first = next;
        for (size_t point = 0; point < COUNT; point++) {
            if (!(roles[point] & CSPMWM_NEIGHBOR) ||
                !holds(&wishes.boxes[k], positions + 3 * point))
                continue;
            CHECK(next < exports.count && found[next].atom == point && found[next].route == 5 + k);
            next++;
        }
        CHECK(counts[k] == next - first);
    }
    CHECK(next == exports.count && next > 1000);
    MWM_CLEAR(&exports);
}

static void test_shifts_are_mutual(void) {
    const mwm_cell cell = slab();
    const mwm_box a = {{0, 0, 0}, {0.3, 1, 1}}, b = {{0.7, 0, 1.05}, {0.9, 1, 2}};
    const double margin[3] = {0.1, 0.1, 0.1};
    const mwm_box there = mwm_shifts_between(&cell, &a, &b, margin);
    const mwm_box back = mwm_shifts_between(&cell, &b, &a, margin);
    CHECK(there.low[1] == -1 && there.high[1] == 1 && there.low[2] == 0 && there.high[2] == 0);
    for (int d = 0; d < 3; d++)
        CHECK(there.low[d] == -back.high[d] && there.high[d] == -back.low[d]);
}

static void test_a_cluster_summed_in_parts(void) {
    const mwm_cell cell = slab();
    mwm_cluster_sum left = {0}, right = {0};
    mwm_cluster_add_atom(&left, &cell, (double[]){3.9, 7, 1}, (double[]){0, 0, 0}, 2,
                         CSPMWM_KIND_OTHER, 0);
    mwm_cluster_add_atom(&right, &cell, (double[]){1.1, 9, 1}, (double[]){1, 0, 0}, 3,
                         CSPMWM_KIND_OTHER, 0);
    mwm_cluster_add(&left, &right);
    const double middle[3] = {2.75, 0, 2.5};
    mwm_cluster_row row = mwm_cluster_row_of(&left, 1, &cell, middle);
    CHECK(left.size == 2 && left.largest == 3);
    CHECK(mwm_square_distance(row.cluster.center, (double[]){0.5, 8, 1}) < 1e-24);
    left.spans = 1;
    row = mwm_cluster_row_of(&left, 1, &cell, middle);
    CHECK(mwm_square_distance(row.cluster.center, (double[]){2.3, 8, 1}) < 1e-24);
}

static void test_an_aging_list(void) {
    const double from[9] = {0, 0, 0, 1, 0, 0, 3, 0, 0};
    CHECK(mwm_largest_move(3, from, (double[]){0, 3, 4, 1, 1, 0, 3, 0, 0}) == 5);
    CHECK(isinf(mwm_largest_move(3, from, (double[]){NAN, 0, 0, 1, 1, 0, 3, 0, 0})));
    const cspmwm_list list = {(const int[]){2}, (const int *[]){(const int[]){2, 1 | 256}}, 255, 0};
    int kept[2];
    CHECK(mwm_copy_near(&list, from, 0, 3, kept) == 1 && kept[0] == (1 | 256));
}

int main(void) {
    test_the_border_is_what_the_boxes_hold();
    test_shifts_are_mutual();
    test_a_cluster_summed_in_parts();
    test_an_aging_list();
    return 0;
}
