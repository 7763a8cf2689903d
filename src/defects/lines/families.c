/* The families of Burgers vectors. */
#include "families.h"

#include "csp/crystal.h"

#define ROOT_2 1.4142135623730951
#define ROOT_3 1.7320508075688772
#define ROOT_6 (ROOT_2 * ROOT_3)
#define OTHER {CSPMWM_FAMILY_OTHER, {0, 0, 0}, "Other", "0.9 0.2 0.2"}

static const mwm_family FCC[] = {
    {CSPMWM_FAMILY_PERFECT, {1.0 / 2, 1.0 / 2, 0}, "1/2<110>", "0.2 0.2 1"},
    {CSPMWM_FAMILY_SHOCKLEY, {1.0 / 6, 1.0 / 6, 2.0 / 6}, "1/6<112>", "0 1 0"},
    {CSPMWM_FAMILY_STAIR_ROD, {1.0 / 6, 1.0 / 6, 0}, "1/6<110>", "1 0 1"},
    {CSPMWM_FAMILY_HIRTH, {1.0 / 3, 0, 0}, "1/3<100>", "1 1 0"},
    {CSPMWM_FAMILY_FRANK, {1.0 / 3, 1.0 / 3, 1.0 / 3}, "1/3<111>", "0 1 1"},
    OTHER};
static const mwm_family BCC[] = {{CSPMWM_FAMILY_B111, {0.5, 0.5, 0.5}, "1/2<111>", "0 1 0"},
                                 {CSPMWM_FAMILY_B100, {1, 0, 0}, "<100>", "1 0.3 0.8"},
                                 {CSPMWM_FAMILY_B110, {1, 1, 0}, "<110>", "0.2 0.5 1"},
                                 OTHER};
static const mwm_family HCP[] = {
    {CSPMWM_FAMILY_A, {1 / ROOT_2, 0, 0}, "1/3<11-20>", "0 1 0"},
    {CSPMWM_FAMILY_C, {0, 0, 2 / ROOT_3}, "<0001>", "0.2 0.2 1"},
    {CSPMWM_FAMILY_C_PLUS_A, {1 / ROOT_2, 0, 2 / ROOT_3}, "1/3<11-23>", "1 1 0"},
    {CSPMWM_FAMILY_BASAL_PARTIAL, {0, 1 / ROOT_6, 0}, "1/3<1-100>", "1 0.5 0"},
    {CSPMWM_FAMILY_FRANK, {0, 1 / ROOT_6, 1 / ROOT_3}, "1/6<20-23>", "0 1 1"},
    OTHER};

const char *cspmwm_family_name(cspmwm_family family) {
    static const char *const names[CSPMWM_FAMILIES] = {
        "other", "perfect", "shockley", "stair_rod", "hirth",    "frank",        "b111",
        "b100",  "b110",    "a",        "c",         "c_plus_a", "basal_partial"};
    return (unsigned)family < CSPMWM_FAMILIES ? names[family] : "";
}

const mwm_family *mwm_families_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC ? BCC : mwm_is_hexagonal(crystal) ? HCP : FCC;
}

/* Three numbers that symmetry does not change, and that together tell the families apart. */
static void find_signature(cspmwm_crystal crystal, const double b[3], double signature[3]) {
    const double x = fabs(b[0]), y = fabs(b[1]), z = fabs(b[2]);
    const bool hexagonal = mwm_is_hexagonal(crystal);
    signature[0] = mwm_norm(b);
    signature[1] = hexagonal ? z : mwm_max(x, mwm_max(y, z));
    signature[2] = hexagonal ? x * fabs(x * x - 3 * y * y) : x + y + z;
}

cspmwm_family mwm_family_of(cspmwm_crystal crystal, const double burgers[3]) {
    double own[3], other[3];
    find_signature(crystal, burgers, own);
    const mwm_family *candidate = mwm_families_of(crystal);
    for (; candidate->family != CSPMWM_FAMILY_OTHER; candidate++) {
        find_signature(crystal, candidate->example, other);
        if (mwm_square_distance(own, other) < 1e-12) break;
    }
    return candidate->family;
}
