/* Finds a structure's symmetry from its cell and basis, and compares orientations under it. */
#include "base/simd_floats.h"

#include "symmetry.h"

int mwm_site_near(const mwm_definition *definition, const mwm_matrix *to_cell, const double x[3],
                  double distance) {
    double at[3], off[3];
    mwm_apply(to_cell, x, at);
    for (int site = 0; site < definition->site_count; site++) {
        mwm_subtract(at, definition->basis[site].at, off);
        for (int d = 0; d < 3; d++) off[d] -= mwm_round(off[d]);
        mwm_from_fractions(definition, off, off);
        if (mwm_dot(off, off) < distance * distance) return site;
    }
    return -1;
}

/* With the shift that brings the first site onto this one. */
static bool keeps_sites(const mwm_definition *definition, const mwm_matrix *to_cell,
                        const mwm_matrix *operation, int onto, uint8_t *sites) {
    const mwm_basis_site *basis = definition->basis;
    double shift[3], x[3];
    mwm_from_fractions(definition, basis[onto].at, shift);
    for (int site = 0; site < definition->site_count; site++) {
        mwm_subtract(basis[site].at, basis->at, x);
        mwm_from_fractions(definition, x, x);
        mwm_apply(operation, x, x);
        mwm_add_scaled(x, 1, shift);
        const int image = mwm_site_near(definition, to_cell, x, MWM_EXACTLY);
        if (image < 0 || basis[image].type != basis[site].type ||
            basis[image].accepts != basis[site].accepts)
            return false;
        sites[site] = (uint8_t)image;
    }
    return true;
}

bool mwm_map_sites(const mwm_definition *definition, const mwm_matrix *operation,
                   uint8_t sites[MWM_MOST_SITES]) {
    const mwm_matrix to_cell = mwm_cell_inverse(definition);
    for (int k = 0; k < 3; k++) {
        double at[3];
        mwm_apply(operation, definition->cell.row[k], at);
        mwm_apply(&to_cell, at, at);
        if (!mwm_are_same(at, (double[3]){mwm_round(at[0]), mwm_round(at[1]), mwm_round(at[2])}))
            return false;
    }
    for (int onto = 0; onto < definition->site_count; onto++)
        if (keeps_sites(definition, &to_cell, operation, onto, sites)) return true;
    return false;
}

static bool is_symmetry(const mwm_definition *definition, const mwm_matrix *rotation) {
    const mwm_matrix inverted = mwm_scaled(rotation, -1);
    uint8_t sites[MWM_MOST_SITES];
    return mwm_map_sites(definition, rotation, sites) ||
           mwm_map_sites(definition, &inverted, sites);
}

static void add_rotation(mwm_rotations *to, mwm_quaternion q) {
    double closeness = 0;
    if (to->count) mwm_nearest_rotation(to, q, MWM_NO_TURN, &closeness);
    if (closeness > 1 - MWM_EXACTLY || (unsigned)to->count >= MWM_MOST_ROTATIONS) return;
    for (int k = 0; k < 4; k++) to->parts[k][to->count] = (float)q.part[k];
    to->all[to->count++] = q;
}

/* Each takes two of the cell's vectors to two like ones. */
void mwm_find_symmetry(const mwm_definition *definition, mwm_rotations *symmetry) {
    *symmetry = (mwm_rotations){0};
    add_rotation(symmetry, MWM_NO_TURN);
    const double *a = definition->cell.row[0], *b = definition->cell.row[1];
    const mwm_matrix from = mwm_triad(a, b);
    double vectors[MWM_NEAR_CELLS][3];
    for (int k = 0; k < MWM_NEAR_CELLS; k++) {
        mwm_near_cell(k, vectors[k]);
        mwm_from_fractions(definition, vectors[k], vectors[k]);
    }
    for (int k = 0; k < MWM_NEAR_CELLS; k++) {
        const double *u = vectors[k];
        for (int m = 0; m < MWM_NEAR_CELLS && fabs(mwm_dot(u, u) - mwm_dot(a, a)) < MWM_EXACTLY;
             m++) {
            const double *v = vectors[m];
            if (fabs(mwm_dot(v, v) - mwm_dot(b, b)) + fabs(mwm_dot(u, v) - mwm_dot(a, b)) >
                MWM_EXACTLY)
                continue;
            const mwm_matrix to = mwm_triad(u, v), rotation = mwm_rotation_between(&from, &to);
            if (is_symmetry(definition, &rotation))
                add_rotation(symmetry, mwm_quaternion_of(&rotation));
        }
    }
}

void mwm_add_products(mwm_rotations *to, const mwm_rotations *first, mwm_quaternion turn,
                      const mwm_rotations *second) {
    for (int k = 0; k < first->count; k++) {
        const mwm_quaternion start = mwm_compose(first->all[k], turn);
        /* Those that start alike are all known, or all new. */
        for (int m = 0, before = to->count; m < second->count && to->count == before + m; m++)
            add_rotation(to, mwm_compose(start, second->all[m]));
    }
}

int mwm_nearest_place(const mwm_rotations *rotations, mwm_quaternion a, mwm_quaternion b) {
    const mwm_quaternion wanted = mwm_compose(mwm_reversed(b), a);
    const fvec q[4] = {fsplat(wanted.part[0]), fsplat(wanted.part[1]), fsplat(wanted.part[2]),
                       fsplat(wanted.part[3])};
    /* Each closeness carries its place in its last bits. */
    enum { PLACES = 511 };
    fvec most = {0};
    nvec place = word_numbers();
    for (int k = 0; k < rotations->count; k += WORDS, place += WORDS) {
        const fvec dot =
            (q[0] * fload(rotations->parts[0] + k) + q[1] * fload(rotations->parts[1] + k)) +
            (q[2] * fload(rotations->parts[2] + k) + q[3] * fload(rotations->parts[3] + k));
        most = greater((fvec)(((nvec)dot & (INT32_MAX & ~PLACES)) | place), most);
    }
    return ((nvec)least_float(-most))[0] & PLACES;
}

mwm_quaternion mwm_nearest_rotation(const mwm_rotations *rotations, mwm_quaternion a,
                                    mwm_quaternion b, double *closeness) {
    const mwm_quaternion nearest = rotations->all[mwm_nearest_place(rotations, a, b)];
    *closeness = fabs(mwm_closeness(mwm_compose(b, nearest), a));
    return nearest;
}

mwm_quaternion mwm_nearest_name(const mwm_rotations *symmetry, mwm_quaternion q,
                                mwm_quaternion to) {
    double closeness = fabs(mwm_closeness(q, to));
    if (closeness < MWM_SURELY_NEAREST)
        q = mwm_compose(q, mwm_nearest_rotation(symmetry, to, q, &closeness));
    const double sign = copysign(1, mwm_closeness(q, to));
    for (int k = 0; k < 4; k++) q.part[k] *= sign;
    return q;
}

const mwm_family *mwm_family_of(const mwm_definition *definition, const mwm_rotations *symmetry,
                                const double burgers[3]) {
    const double square = mwm_dot(burgers, burgers);
    const mwm_family *family = definition->families;
    for (; family->family != CSPMWM_FAMILY_OTHER; family++) {
        if (fabs(mwm_dot(family->example, family->example) - square) > MWM_EXACTLY) continue;
        for (int k = 0; k < symmetry->count; k++) {
            double turned[3];
            mwm_turn(symmetry->all[k], family->example, turned);
            if (fabs(mwm_dot(turned, burgers)) > square - MWM_EXACTLY) return family;
        }
    }
    return family;
}
