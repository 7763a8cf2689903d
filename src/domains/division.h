/* One process's view of a divided system: the cell, its own part, and where the others' lie. */
#ifndef MWM_DOMAINS_DIVISION_H
#define MWM_DOMAINS_DIVISION_H

#include "csp/centrosymmetry.h"
#include "messages.h"
#include "points.h"
#include "structures/structure.h"

struct mwm_division {
    mwm_processes processes;
    mwm_search *search;
    mwm_matchers *matchers;
    mwm_structures *structures;

    /* Of the current call. */
    mwm_domain domain;
    bool undivided;    /* the caller holds the system whole, and has no subdomains */
    mwm_cell cell;     /* as given */
    mwm_cell basis;    /* of the territories: the same, or reduced if the system is undivided */
    double middle[3];  /* of the cell */
    double origin[3];  /* the low corner's periodic coordinates, which a barostat changes */
    mwm_box subdomain; /* in the basis, less the origin */
    int threads;
    mwm_findings findings;
    mwm_shell_log shell_log; /* of the CSP; it numbers images as the search does */

    /* From call to call; see territories.h. */
    mwm_box *territories; /* of each rank, like the subdomain; NULL until they are drawn */
    bool periodic[3];     /* when they were */
    double usual_reach;   /* of the CSP's neighbours, at the first call */
    double depth;         /* for the next halo of the CSP */
    mwm_points points;
};

/* Either starts a call. */
cspmwm_status mwm_enter_domain(mwm_division *division, const mwm_domain *domain, int threads);
cspmwm_status mwm_enter_whole(mwm_division *division, const cspmwm_system *system,
                              const double corner[3], int threads);
void mwm_division_release(mwm_division *division);

/* With no atoms. */
cspmwm_system mwm_system_in(const mwm_shape *shape);
/* That of the owned points alone. */
cspmwm_system mwm_periodic_system(const mwm_division *division);

#endif
