/* The sites that a wall encloses, and the check of those against the wall's own bonds. */
#include "check.h"
#include "defects/points/sites.h"
#include "structures/known.h"

enum { WALL = 12 };

/* The atoms around a vacancy in fcc. */
static void build_wall(const mwm_structure *fcc, mwm_region_atom *wall) {
    const mwm_site *site = fcc->sites;
    for (int k = 0; k < WALL; k++) {
        mwm_region_atom *atom = &wall[k];
        *atom = (mwm_region_atom){.id = k + 1, .unit = 1, .host = CSPMWM_FCC};
        atom->lattice =
            (mwm_local_lattice){.orientation = mwm_packed((mwm_quaternion){{1, 0, 0, 0}}),
                                .size = 1,
                                .structure = CSPMWM_FCC};
        mwm_add_scaled(atom->x, 1, site->places[k].vector);
        atom->part.places = 1U << site->places[k].back;
        for (int bond = 0; bond < WALL; bond++) {
            double x[3] = {atom->x[0], atom->x[1], atom->x[2]};
            mwm_add_scaled(x, 1, site->places[bond].vector);
            const int other = mwm_place_at(site, x);
            atom->bonds[bond] = (uint32_t)other + 1;
            atom->open |= (uint32_t)(other < WALL) << bond;
        }
        atom->aligned = atom->open;
    }
}

int main(void) {
    mwm_structures known = {0};
    mwm_cell cell;
    mwm_region_atom *wall = calloc(WALL, sizeof *wall);
    CHECK(wall);
    CHECK_OK(mwm_know_built_in(&known));
    CHECK_OK(mwm_reduced_cell(&(cspmwm_system){0}, &cell));
    build_wall(known.all[CSPMWM_FCC], wall);
    const mwm_region region = {&known, NULL, &cell, 1, wall, WALL};
    mwm_region_sites sites = {0};
    bool enclosed = false;
    CHECK_OK(mwm_find_sites(&region, &sites, &enclosed));
    CHECK(enclosed && sites.all.count == WALL + 1 && sites.is_confirmed);
    CHECK(mwm_norm(sites.all.items[WALL].x) < 1e-9);

    /* One atom does not see that place as empty. */
    wall[5].part.places = 0;
    CHECK_OK(mwm_find_sites(&region, &sites, &enclosed));
    CHECK(enclosed && sites.all.count == WALL + 1 && !sites.is_confirmed);
    mwm_region_sites_release(&sites);
    mwm_structures_release(&known);
    free(wall);
    return 0;
}
