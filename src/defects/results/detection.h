/* What the steps of the pipeline find. Only they see it; others get an output's tables. */
#ifndef MWM_DEFECTS_DETECTION_H
#define MWM_DEFECTS_DETECTION_H

#include "cspmwm_host.h"

typedef struct {
    int64_t id; /* the smallest of its atoms' */
    int64_t size;
    double center[3]; /* in the cell, and in its middle along a vector that the cluster spans */
    double largest;   /* CSP */
    int64_t kind;     /* the commonest cspmwm_kind of its atoms */
    int64_t vacancies, interstitials; /* that could be counted */
    double length;                    /* of its dislocations */
    double burgers[3];                /* that with the most length, up to sign */
} mwm_cluster;

typedef struct {
    int64_t cluster; /* a row of the clusters; -1 if threshold or minsize has left it none */
    int64_t sign;    /* -1 for an empty site, +1 for an extra atom */
    double position[3];
} mwm_point_defect;

/* The first five have a place per atom. */
typedef struct {
    double *values; /* the CSP; NAN for a solute */
    uint8_t *kinds;
    int64_t *rows;   /* of the atom's cluster, or -1 */
    double *burgers; /* |b| over the lattice constant a, for an atom of a dislocation's core */
    double *lengths; /* its share of the line */
    size_t cluster_count;
    mwm_cluster *clusters; /* by id */
    size_t point_count;
    mwm_point_defect *points; /* by cluster */
} mwm_found_defects;

/* The damaged atoms among which a point defect could hide. */
typedef struct {
    uint8_t *of_atoms;   /* whether each is one */
    double *of_clusters; /* how many each has */
} mwm_uncounted;

typedef struct {
    size_t first, count; /* of its points */
    int64_t family;      /* a cspmwm_family */
    int64_t ends[2];     /* the nodes at its first and last point, from 0; a free end has its own */
    int64_t grain;       /* the id of the one that it lies in; 0 in a boundary */
    double length;
    double screw;      /* the part of that which runs within 30 degrees of b, from 0 to 1 */
    double burgers[3]; /* what the displacement gains in a left-handed turn about the line */
    /* The same along the cube's axes, in units of a. In hcp, x is along a and z along an ideal c,
     * in units of a times the square root of 2. */
    double lattice_burgers[3];
    double axes[3][3]; /* the matrix that takes it to burgers */
} mwm_line;

typedef struct {
    size_t count;
    mwm_line *lines;
    size_t point_count;
    double
        *points; /* [point_count][3], line by line; each starts in the cell, and is not wrapped */
} mwm_lines;

typedef struct {
    double trapped;              /* the solutes at a vacancy, or in a bubble around one */
    uint8_t *is_trapped;         /* of each atom; NULL without solutes */
    double *trapped_in_clusters; /* the same */
    double antisites;            /* atoms on a site of another type; NAN if no order was found */
    double unordered;            /* atoms whose site has no known type */
    uint8_t *is_antisite;        /* of each atom; NULL unless ordered */
    /* Of each point defect: the type of the extra atom or of the empty site, or 0 if unknown. */
    int32_t *point_types;
} mwm_chemistry;

/* A cluster's track. */
typedef struct {
    int64_t number;
    double center[3]; /* unwrapped */
} mwm_row_track;

/* Over the centres of all processes. */
typedef struct {
    double centers, short_count, flagged;
    double condensed;     /* those that are no vapour */
    double damaged;       /* of all atoms, those that identification has to look at */
    double link, spacing; /* the second is NAN if none is condensed */
    double step, atoms, clusters, largest, became, healed;
    double vacancies, interstitials, fault_atoms, twin_atoms, surface_atoms, length;
    double lines, families[CSPMWM_FAMILIES]; /* their number, and each family's length in grains */
    double length_in_grains, length_in_boundaries, density, grains, boundary_atoms, uncounted;
    double phases[CSPMWM_PHASES];
} mwm_totals;

/* The per-atom results are those of the owned atoms, and all processes hold the rest. An array that
 * no step has made stands for zeros. */
typedef struct mwm_detection {
    mwm_found_defects defects;
    mwm_lines lines;
    mwm_grains grains;
    mwm_uncounted uncounted;
    mwm_chemistry chemistry;
    uint8_t *phases;
    uint8_t *boundary; /* for each atom, whether it is a centre with no grain */
    mwm_totals totals;
    cspmwm_advice advice;
    mwm_tracks tracks;
    mwm_row_track *row_tracks;
    mwm_event *events;
    size_t event_count;
} mwm_detection;

#endif
