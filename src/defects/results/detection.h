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

/* What a point defect looks like alone. */
typedef struct {
    float axis[3];    /* of a dumbbell or a crowdion; or 0 */
    float link;       /* it joins those of its sign that are nearer */
    uint8_t shape;    /* a cspmwm_shape; other for a vacancy that atoms have fallen into */
    bool has_slipped; /* its region has a fault or a line */
} mwm_point_form;

typedef struct {
    int64_t cluster; /* a row of the clusters; -1 if threshold or minsize has left it none */
    int64_t sign;    /* -1 for an empty site, +1 for an extra atom */
    double position[3];
    int64_t type;           /* of that atom or that site, or 0 if it is unknown */
    int64_t complex, grain; /* their IDs; the second may be 0 */
    mwm_point_form form;
} mwm_point_defect;

typedef struct {
    int64_t id, vacancies, interstitials, grain;
    int64_t shape, family; /* a cspmwm_shape and a cspmwm_family */
    double center[3];
    double axis[3]; /* a unit vector, or 0 */
} mwm_complex;

typedef struct {
    int64_t id;
    double volume, area, center[3];
} mwm_void;

typedef struct {
    size_t count;
    mwm_point_defect *points; /* by cluster */
} mwm_point_defects;

/* Of each atom. */
typedef struct {
    uint32_t *lines; /* the nearest of those whose core it lies in, from 1; or 0 */
    double *burgers; /* that one's |b| over the lattice constant a */
    double *lengths; /* its share of them all */
} mwm_cores;

/* A structure that has a grain. */
typedef struct {
    int64_t id, atoms, grains;
    int64_t sites;                /* in its conventional cell ... */
    double lengths[3], angles[3]; /* ... as that is on average */
} mwm_phase;

typedef struct {
    uint8_t *of_atoms;
    double atoms[CSPMWM_PHASES + MWM_MOST_LEARNED], learned;
    size_t count;
    mwm_phase *table;
    mwm_known_phases known;
} mwm_phases;

/* The damaged atoms among which a point defect could hide. */
typedef struct {
    uint8_t *of_atoms;   /* whether each is one */
    double *of_clusters; /* how many each has */
} mwm_uncounted;

typedef struct {
    size_t first, count; /* of its points */
    int64_t family;      /* a cspmwm_family */
    int64_t ends[2];     /* the nodes at its first and last point, from 0; a free end has its own */
    int64_t phase;       /* of the crystal around it */
    int64_t grain;       /* the id of the one that it lies in; 0 in a boundary */
    double length;
    double screw;      /* the part of that which runs within 30 degrees of b, from 0 to 1 */
    double burgers[3]; /* what the displacement gains in a left-handed turn about the line */
    /* The same along the cube's axes, in units of a. In hcp, x is along a and z along an ideal c,
     * in units of a times the square root of 2. For a learned structure see mwm_learned_cell. */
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

/* The solutes at a vacancy, or in a bubble around one. */
typedef struct {
    double atoms;
    uint8_t *of_atoms;
    double *of_clusters;
} mwm_trapped;

typedef struct {
    double atoms;     /* on a site of another type; NAN if no order was found */
    double unordered; /* atoms whose site has no known type */
    uint8_t *of_atoms;
} mwm_antisites;

/* A cluster's track. */
typedef struct {
    int64_t number;
    double center[3]; /* unwrapped */
} mwm_row_track;

typedef struct {
    mwm_tracks tracks;
    mwm_row_track *of_clusters;
    mwm_event *events;
    size_t event_count;
} mwm_followed;

/* Over the centres of all processes, by their CSP alone. */
typedef struct {
    double centers, short_count, flagged;
    double damaged;       /* of all atoms, those that identification has to look at */
    double link, spacing; /* the second is NAN if all are vapour */
    double scale;         /* the same, or more if the lattice does not suit the atoms */
} mwm_flag_totals;

typedef struct {
    double step, atoms, clusters, largest, became, healed;
    double vacancies, interstitials, fault_atoms, twin_atoms, surface_atoms, length;
    double lines, families[CSPMWM_FAMILIES]; /* their number, and each family's length in grains */
    double length_in_grains, length_in_boundaries, density, grains, boundary_atoms, uncounted;
    double complexes, loops, voids, void_volume;
} mwm_totals;

/* Each part is made by one step. The per-atom results are those of the owned atoms, and all
 * processes hold the rest. An array that no step has made stands for zeros. */
typedef struct mwm_detection {
    double *values; /* the CSP; NAN for a solute */
    mwm_flag_totals flags;
    cspmwm_advice advice;
    cspmwm_crystal likelier;
    mwm_phases phases;
    mwm_known_grains grains;
    mwm_lines lines;
    mwm_cores cores;
    mwm_point_defects points;
    mwm_complex *complexes; /* the totals have the numbers of these two */
    mwm_void *voids;
    mwm_trapped trapped;
    mwm_antisites antisites;
    mwm_followed followed;

    /* By the last step. */
    size_t cluster_count;
    mwm_cluster *clusters; /* by id */
    int64_t *rows;         /* of each atom's cluster, or below 0 */
    uint8_t *kinds;
    int64_t *grain_ids; /* each atom's, or 0 */
    uint8_t *boundary;  /* whether it is a centre with no grain */
    mwm_uncounted uncounted;
    mwm_totals totals;
} mwm_detection;

#endif
