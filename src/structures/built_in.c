/* The definitions: of the five structures that are built in, and of one that has been learned. */
#include "kernel_shells.h"

#include <string.h>

#define A (1 / MWM_ROOT_2) /* of the hexagonal ones, whose c is ideal */
#define C (2 / MWM_ROOT_3)
#define OTHER {CSPMWM_FAMILY_OTHER, {0, 0, 0}, "Other", "0.9 0.2 0.2"}

static const mwm_family CUBIC_FAMILIES[] = {
    {CSPMWM_FAMILY_PERFECT, {1.0 / 2, 1.0 / 2, 0}, "1/2<110>", "0.2 0.2 1"},
    {CSPMWM_FAMILY_SHOCKLEY, {1.0 / 6, 1.0 / 6, 2.0 / 6}, "1/6<112>", "0 1 0"},
    {CSPMWM_FAMILY_STAIR_ROD, {1.0 / 6, 1.0 / 6, 0}, "1/6<110>", "1 0 1"},
    {CSPMWM_FAMILY_HIRTH, {1.0 / 3, 0, 0}, "1/3<100>", "1 1 0"},
    {CSPMWM_FAMILY_FRANK, {1.0 / 3, 1.0 / 3, 1.0 / 3}, "1/3<111>", "0 1 1"},
    OTHER};
static const mwm_family BCC_FAMILIES[] = {
    {CSPMWM_FAMILY_B111, {0.5, 0.5, 0.5}, "1/2<111>", "0 1 0"},
    {CSPMWM_FAMILY_B100, {1, 0, 0}, "<100>", "1 0.3 0.8"},
    {CSPMWM_FAMILY_B110, {1, 1, 0}, "<110>", "0.2 0.5 1"},
    OTHER};
static const mwm_family HEXAGONAL_FAMILIES[] = {
    {CSPMWM_FAMILY_A, {A, 0, 0}, "1/3<11-20>", "0 1 0"},
    {CSPMWM_FAMILY_C, {0, 0, C}, "<0001>", "0.2 0.2 1"},
    {CSPMWM_FAMILY_C_PLUS_A, {A, 0, C}, "1/3<11-23>", "1 1 0"},
    {CSPMWM_FAMILY_BASAL_PARTIAL, {0, 1 / MWM_ROOT_6, 0}, "1/3<1-100>", "1 0.5 0"},
    {CSPMWM_FAMILY_FRANK, {0, 1 / MWM_ROOT_6, C / 2}, "1/6<20-23>", "0 1 1"},
    OTHER};

/* clang-format off */
#define BASIS(...) .site_count = sizeof((mwm_basis_site[]){__VA_ARGS__}) / sizeof(mwm_basis_site), \
                   .basis = (const mwm_basis_site[]){__VA_ARGS__}

/* What the two stackings of close-packed layers have, also where each layer is double. */
#define CUBIC_STACKING                                                                             \
    .cell = {{{0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}}, .conventional = MWM_SAME_AXES,        \
    .spacing = A, .constant = 1, .kernel = MWM_FCC_KERNEL, .twin = {1, 1, 1},                      \
    .partial = 1 / MWM_ROOT_6, .families = CUBIC_FAMILIES,                                         \
    .from_fault = {{{1 / MWM_ROOT_2, 1 / MWM_ROOT_6, 1 / MWM_ROOT_3},                              \
                    {-1 / MWM_ROOT_2, 1 / MWM_ROOT_6, 1 / MWM_ROOT_3},                             \
                    {0, -2 / MWM_ROOT_6, 1 / MWM_ROOT_3}}}
#define HEXAGONAL_STACKING                                                                         \
    .cell = {{{A, 0, 0}, {A / 2, A * MWM_ROOT_3 / 2, 0}, {0, 0, C}}},                              \
    .conventional = {{{A, 0, 0}, {-A / 2, A * MWM_ROOT_3 / 2, 0}, {0, 0, C}}},                     \
    .spacing = A, .constant = A, .kernel = MWM_HCP_KERNEL, .layers = {0, 0, 1},                    \
    .partial = 1 / MWM_ROOT_6, .families = HEXAGONAL_FAMILIES, .from_fault = MWM_CUBIC_TO_HEXAGONAL
#define AT(x, y, z) {.at = {x, y, z}}

static const mwm_definition BUILT_IN[] = {
    [CSPMWM_FCC] = {BASIS(AT(0, 0, 0)), .fault = CSPMWM_HCP, CUBIC_STACKING},
    [CSPMWM_HCP] = {
        BASIS(AT(0, 0, 0), AT(2.0 / 3, 2.0 / 3, 0.5)), .fault = CSPMWM_FCC, HEXAGONAL_STACKING},
    [CSPMWM_BCC] = {
        .cell = {{{-0.5, 0.5, 0.5}, {0.5, -0.5, 0.5}, {0.5, 0.5, -0.5}}},
        .conventional = MWM_SAME_AXES, BASIS(AT(0, 0, 0)),
        .spacing = MWM_ROOT_3 / 2, .constant = 1, .kernel = MWM_BCC_KERNEL,
        .twin = {1, 1, 2}, .families = BCC_FAMILIES},
    [CSPMWM_DIAMOND] = {
        BASIS(AT(0, 0, 0), AT(0.25, 0.25, 0.25)), .fault = CSPMWM_WURTZITE, CUBIC_STACKING},
    [CSPMWM_WURTZITE] = {
        BASIS(AT(0, 0, 0), AT(2.0 / 3, 2.0 / 3, 0.5), AT(0, 0, 0.375), AT(2.0 / 3, 2.0 / 3, 0.875)),
        .fault = CSPMWM_DIAMOND, HEXAGONAL_STACKING},
};
/* clang-format on */

const mwm_definition *mwm_built_in(cspmwm_crystal crystal) { return &BUILT_IN[crystal]; }

mwm_definition mwm_definition_of(const mwm_learned_cell *cell) {
    static const mwm_family unnamed[] = {OTHER};
    mwm_definition definition = {
        .site_count = cell->site_count, .basis = cell->basis, .constant = 1, .families = unnamed};
    memcpy(definition.cell.row, cell->cell, sizeof cell->cell);
    memcpy(definition.conventional.row, cell->conventional, sizeof cell->conventional);
    definition.spacing =
        cbrt(MWM_ROOT_2 * fabs(mwm_determinant(&definition.cell)) / cell->site_count);
    return definition;
}

const mwm_kernel_shell *mwm_shell_of_kernel(mwm_kernel kernel) {
    static const mwm_kernel_shell shells[] = {{0}, MWM_FCC_SHELL, MWM_HCP_SHELL, MWM_BCC_SHELL};
    return &shells[kernel];
}

const char *cspmwm_family_name(cspmwm_family family) {
    static const char *const names[CSPMWM_FAMILIES] = {
        "other", "perfect", "shockley", "stair_rod", "hirth",    "frank",        "b111",
        "b100",  "b110",    "a",        "c",         "c_plus_a", "basal_partial"};
    return (unsigned)family < CSPMWM_FAMILIES ? names[family] : "";
}
