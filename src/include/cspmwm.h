/* cspmwm: the exact centrosymmetry parameter (CSP), as a minimum-weight matching.
 *
 * Conventions
 * - Lengths are in any one unit; CSP values are in that unit squared. No tolerance is absolute.
 * - Arrays are row-major and belong to the caller, unless a declaration says otherwise.
 * - "Within R" means strictly closer than R.
 * - The library never prints or exits. After an error, outputs are unspecified, and workspaces and
 *   selectors stay usable.
 * - There is no global state. One workspace or selector serves one call at a time; separate ones
 *   may be used from parallel threads.
 * - Results do not depend on the thread count or the instruction set.
 */
#ifndef CSPMWM_H
#define CSPMWM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The build, the Python package and the plugin all take their version from here. */
#define CSPMWM_VERSION "0.4.0"

#ifdef CSPMWM_BUILDING
#define CSPMWM_API __attribute__((visibility("default")))
#else
#define CSPMWM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum {
    CSPMWM_MAX_N = 32,        /* neighbours in a matching */
    CSPMWM_MAX_SMALL_N = 16,  /* the same, for the solvers astar and sweep */
    CSPMWM_MAX_NEAREST = 128, /* neighbours from cspmwm_nearest */
    CSPMWM_MAX_MINIMA = 16384 /* in a selector, which then holds 2.4 GB */
};

typedef enum {
    CSPMWM_OK = 0,
    CSPMWM_ERROR_NULL,
    CSPMWM_ERROR_MEMORY,
    CSPMWM_ERROR_ISA,
    CSPMWM_ERROR_N,
    CSPMWM_ERROR_SOLVER,
    CSPMWM_ERROR_THREADS,
    CSPMWM_ERROR_NONFINITE,
    CSPMWM_ERROR_CUTOFF,
    CSPMWM_ERROR_CELL,
    CSPMWM_ERROR_HALO,
    CSPMWM_ERROR_ATOMS,
    CSPMWM_ERROR_INDEX,
    CSPMWM_ERROR_SELECTOR,
    CSPMWM_ERROR_DISTANCE,
    CSPMWM_ERROR_MINIMA,
    CSPMWM_ERROR_COINCIDENT,
    CSPMWM_ERROR_PAIRS,
    CSPMWM_ERROR_CRYSTAL,
    CSPMWM_ERROR_DEFECT_OPTIONS,
    CSPMWM_ERROR_FILE,
    CSPMWM_ERROR_ANGLE,
    CSPMWM_ERROR_TYPES,
    CSPMWM_ERROR_ORDER,
    CSPMWM_ERROR_NAME
} cspmwm_status;

/* A static sentence that names the cause. */
CSPMWM_API const char *cspmwm_status_message(cspmwm_status status);

/* ---- Workspace and options ---- */

/* Scratch memory that grows to fit and is reused from call to call. */
typedef struct cspmwm_workspace cspmwm_workspace;

/* Picks the widest instruction set of this CPU, or the one that the environment variable
 * CSPMWM_ISA names: portable, avx2 or avx512. *workspace is NULL after an error. */
CSPMWM_API cspmwm_status cspmwm_workspace_new(cspmwm_workspace **workspace);
/* Accepts NULL. */
CSPMWM_API void cspmwm_workspace_free(cspmwm_workspace *workspace);
/* The static name of the instruction set in use. */
CSPMWM_API const char *cspmwm_workspace_isa(const cspmwm_workspace *workspace);
/* The first atom at fault after CSPMWM_ERROR_NONFINITE. */
CSPMWM_API size_t cspmwm_workspace_bad_atom(const cspmwm_workspace *workspace);
/* For positions that were rounded, as to float: the most that this can have changed a distance.
 * Three or more neighbours whose distances agree that well then tie. The default is 0. */
CSPMWM_API cspmwm_status cspmwm_workspace_set_rounding(cspmwm_workspace *workspace,
                                                       double distance);

typedef enum {
    CSPMWM_SOLVER_AUTO = 0,
    CSPMWM_SOLVER_ASTAR,
    CSPMWM_SOLVER_ASTAR_DUAL,
    CSPMWM_SOLVER_SWEEP
} cspmwm_solver;

/* Reads "auto", "astar", "astar/dual" or "sweep". */
CSPMWM_API cspmwm_status cspmwm_solver_from_name(const char *name, cspmwm_solver *solver);

typedef struct {
    int n;                /* neighbours per atom; default 12 */
    cspmwm_solver solver; /* default CSPMWM_SOLVER_AUTO */
    int threads;          /* 1 (default) to 1024; a build without OpenMP uses one */
    bool normalize;       /* divide values by 2 sum |r|^2, giving 0 to 1; default false */
    double cutoff;        /* neighbours lie within it; default INFINITY */
    double fill;          /* the value of an atom with fewer than n neighbours; default NAN */
} cspmwm_options;

CSPMWM_API cspmwm_options cspmwm_default_options(void);

/* ---- Matching ---- */

/* The CSP of count atoms from their neighbour vectors, [count][n][3], n even.
 * values: [count]. pairs: NULL, or [count][n/2][2] for the matching, as indices below n: each pair
 * ascends, and so do the pairs. */
CSPMWM_API cspmwm_status cspmwm_match(cspmwm_workspace *workspace, const cspmwm_options *options,
                                      size_t count, const double *vectors, double *values,
                                      int32_t *pairs);

/* ---- Atoms ---- */

enum {
    CSPMWM_CENTER = 1,  /* the atom gets results */
    CSPMWM_NEIGHBOR = 2 /* the atom can be a neighbour */
};

/* Candidates that the caller already has, such as a full Verlet list. */
typedef struct {
    const int *counts;         /* counts[i] candidates of centre i ... */
    const int *const *indices; /* ... are indices[i][k] & index_mask; none twice, nor i itself */
    int index_mask;
    double radius; /* no atom within it is missing; centres that reach further use the bins */
} cspmwm_list;

/* Zero-initialise, then set what applies. */
typedef struct {
    size_t count;            /* below 2^30 */
    const double *positions; /* [count][3]; need not lie in the cell */
    const double *cell;      /* [3][3], rows are lattice vectors; only periodic rows are read */
    bool periodic[3];
    const uint8_t *roles; /* [count] sums of CSPMWM_CENTER and CSPMWM_NEIGHBOR; NULL: both */
    const cspmwm_list
        *list; /* optional; unused by pairs and clusters, or if anything is periodic */
} cspmwm_system;

/* Arrays have a row per atom up to the last centre, and only centres' rows are written.
 * All but values may be NULL. An atom is "short" if it has fewer than n neighbours. */
typedef struct {
    double *values;      /* the CSP; fill if short */
    double *axes;        /* [][3][3] unit vectors: along the two cheapest matched pairs, then normal
                            to both; 0 if short or undefined */
    double *mean_square; /* the mean |r|^2 of the n neighbours; NAN if short */
    double *spacing; /* the nearest-neighbour distance, as a mean over that shell; NAN if short */
    size_t short_count; /* out: short centres */
    size_t tied_count;  /* out: centres whose n-th and next neighbour agree to 1e-10 in distance */
    double reach;       /* out: the largest n-th distance, or the cutoff if a centre is short */
    double *off_center; /* |sum of r|^2 / (n/2): the part of the CSP that would go if the atom moved
                           to the middle of its neighbours; NAN if short */
} cspmwm_results;

/* Finds each centre's n nearest neighbours, n even, and matches them. */
CSPMWM_API cspmwm_status cspmwm_centrosymmetry(cspmwm_workspace *workspace,
                                               const cspmwm_options *options,
                                               const cspmwm_system *system,
                                               cspmwm_results *results);

typedef enum {
    CSPMWM_NO_CRYSTAL = 0, /* the plain CSP, of any n */
    CSPMWM_AUTO = 0,       /* in an analysis: whichever the atoms have */
    CSPMWM_FCC,
    CSPMWM_HCP,
    CSPMWM_BCC,
    CSPMWM_DIAMOND, /* and zinc blende */
    CSPMWM_WURTZITE /* and hexagonal diamond */
} cspmwm_crystal;

/* Reads "fcc", "hcp", "bcc", "diamond" or "wurtzite". n: the usual number of neighbours, 8 in bcc,
 * else 12. */
CSPMWM_API cspmwm_status cspmwm_crystal_from_name(const char *name, cspmwm_crystal *crystal,
                                                  int *n);
/* The static name, or "" for none. */
CSPMWM_API const char *cspmwm_crystal_name(cspmwm_crystal crystal);

/* As cspmwm_centrosymmetry, with a value that is 0 in the perfect crystal. options->n is 12, or in
 * bcc 8 or 14. In diamond, all results are those of neighbours 5 to 16. In hcp, the value is how
 * far the sums of the matched pairs are from three zeros and an equilateral triangle of the right
 * size. Wurtzite has that value for the 12 nearest atoms of its own sublattice. */
CSPMWM_API cspmwm_status cspmwm_crystal_centrosymmetry(cspmwm_workspace *workspace,
                                                       const cspmwm_options *options,
                                                       cspmwm_crystal crystal,
                                                       const cspmwm_system *system,
                                                       cspmwm_results *results);

/* Each centre's n nearest neighbours, nearest first; n is 1 to CSPMWM_MAX_NEAREST.
 * indices: [count][n], of the original atoms. vectors: [count][n][3], from the centre to the
 * neighbour's image. Places beyond a short atom's neighbours hold -1 and NAN. */
CSPMWM_API cspmwm_status cspmwm_nearest(cspmwm_workspace *workspace, const cspmwm_options *options,
                                        const cspmwm_system *system, int64_t *indices,
                                        double *vectors);

/* Owned by the library until cspmwm_pairs_free. */
typedef struct {
    size_t count;
    int64_t *first;  /* [count] centres, ascending */
    int64_t *second; /* [count] neighbours */
    double *vectors; /* [count][3] from first to the image of second */
} cspmwm_pairs;

/* Every centre with every neighbour image within options->cutoff, which must be finite; so a pair
 * appears from both ends. Overwrites *pairs, and leaves it empty after an error. More than 2^27
 * pairs plus 128 per atom are refused, before any is stored. */
CSPMWM_API cspmwm_status cspmwm_pairs_within(cspmwm_workspace *workspace,
                                             const cspmwm_options *options,
                                             const cspmwm_system *system, cspmwm_pairs *pairs);
/* Leaves *pairs empty. Accepts NULL. */
CSPMWM_API void cspmwm_pairs_free(cspmwm_pairs *pairs);

/* ---- Averaging positions over time ---- */

/* One atom's running mean. Zero it to start; an atom may start later than the others. */
typedef struct {
    double last[3]; /* cell coordinates at the latest sample */
    double lag[3];  /* the sum over the samples of their coordinates less the latest */
    double samples;
} cspmwm_average;

/* Sums over the atoms' moves, from which their common drift follows. Processes that share a system
 * add theirs up, place by place. */
typedef struct {
    double sums[10];
} cspmwm_drift;

/* The mean is taken in fractions of the cell, so it follows a cell that deforms. It needs no image
 * flags: between two samples, no atom may go half a cell further than the common drift.
 * previous_cell: [3][3] at the sample before, to follow a flip; NULL for none. averages: [count].
 */
CSPMWM_API cspmwm_status cspmwm_average_drift(const cspmwm_system *system,
                                              const double *previous_cell,
                                              const cspmwm_average *averages, cspmwm_drift *drift);
/* Adds the system's positions as a sample, less the drift. */
CSPMWM_API cspmwm_status cspmwm_average_add(const cspmwm_system *system,
                                            const double *previous_cell, const cspmwm_drift *drift,
                                            cspmwm_average *averages);
/* means: [count][3], beside the positions of the system, which is that of the latest sample. */
CSPMWM_API cspmwm_status cspmwm_average_positions(const cspmwm_system *system,
                                                  const cspmwm_average *averages, double *means);

/* ---- Defects ---- */

/* Sets defects[i] to 1 if atom i is short or its value is above the threshold, else to 0. A NAN
 * threshold stands for half of each atom's own mean_square. The arrays have count places, and
 * values (not normalised) and mean_square come from cspmwm_centrosymmetry. */
CSPMWM_API cspmwm_status cspmwm_flag_defects(size_t count, const double *values,
                                             const double *mean_square, double threshold,
                                             uint8_t *defects);

/* Joins each centre with its neighbours within link, which is positive and finite.
 * labels: [count], the smallest index in each atom's cluster. */
CSPMWM_API cspmwm_status cspmwm_clusters(cspmwm_workspace *workspace, const cspmwm_system *system,
                                         double link, int64_t *labels);

/* ---- Kinds of defect, families of Burgers vectors, and phases ---- */

typedef enum {
    CSPMWM_KIND_CRYSTAL = 0, /* no defect */
    CSPMWM_KIND_VACANCY,
    CSPMWM_KIND_INTERSTITIAL,
    CSPMWM_KIND_STACKING_FAULT,
    CSPMWM_KIND_TWIN,
    CSPMWM_KIND_DISLOCATION,
    CSPMWM_KIND_SURFACE,
    CSPMWM_KIND_OTHER,
    CSPMWM_KINDS
} cspmwm_kind;

/* Of a complex of point defects. */
typedef enum {
    CSPMWM_SHAPE_POINT = 0,
    CSPMWM_SHAPE_DUMBBELL,
    CSPMWM_SHAPE_CROWDION,
    CSPMWM_SHAPE_BUNDLE,
    CSPMWM_SHAPE_LOOP,
    CSPMWM_SHAPE_TETRAHEDRON,
    CSPMWM_SHAPE_VOID,
    CSPMWM_SHAPE_C15,
    CSPMWM_SHAPE_OTHER,
    CSPMWM_SHAPES
} cspmwm_shape;

typedef enum {
    CSPMWM_FAMILY_OTHER = 0,
    CSPMWM_FAMILY_PERFECT,       /* 1/2<110>; this and the next four are of fcc and diamond */
    CSPMWM_FAMILY_SHOCKLEY,      /* 1/6<112> */
    CSPMWM_FAMILY_STAIR_ROD,     /* 1/6<110> */
    CSPMWM_FAMILY_HIRTH,         /* 1/3<100> */
    CSPMWM_FAMILY_FRANK,         /* 1/3<111>; in hcp and wurtzite, 1/6<20-23> */
    CSPMWM_FAMILY_B111,          /* 1/2<111>; this and the next two are of bcc */
    CSPMWM_FAMILY_B100,          /* <100> */
    CSPMWM_FAMILY_B110,          /* <110> */
    CSPMWM_FAMILY_A,             /* 1/3<11-20>; the rest are of hcp and wurtzite */
    CSPMWM_FAMILY_C,             /* <0001> */
    CSPMWM_FAMILY_C_PLUS_A,      /* 1/3<11-23> */
    CSPMWM_FAMILY_BASAL_PARTIAL, /* 1/3<1-100> */
    CSPMWM_FAMILIES
} cspmwm_family;

/* Such as "stair_rod", or "" if there is no such family. */
CSPMWM_API const char *cspmwm_family_name(cspmwm_family family);

/* A phase has the number of its crystal. */
typedef enum {
    CSPMWM_PHASE_DISORDERED = CSPMWM_NO_CRYSTAL,
    CSPMWM_PHASE_FCC = CSPMWM_FCC,
    CSPMWM_PHASE_HCP = CSPMWM_HCP,
    CSPMWM_PHASE_BCC = CSPMWM_BCC,
    CSPMWM_PHASE_DIAMOND = CSPMWM_DIAMOND,
    CSPMWM_PHASE_WURTZITE = CSPMWM_WURTZITE,
    CSPMWM_PHASES /* learned ones count on from this */
} cspmwm_phase;

/* phases: [count], each centre's cspmwm_phase, and 0 for other atoms. Of the options, only cutoff
 * and threads are read. */
CSPMWM_API cspmwm_status cspmwm_find_phases(cspmwm_workspace *workspace,
                                            const cspmwm_options *options,
                                            const cspmwm_system *system, uint8_t *phases);

/* ---- Analysing one configuration ---- */

enum { CSPMWM_MAX_TYPE = 65535 };

/* Marks hydrogen and helium, if heavier atoms outweigh them. masses: [count], in daltons. */
CSPMWM_API cspmwm_status cspmwm_find_solutes(size_t count, const double *masses, uint8_t *solutes);

/* Each array has a place per atom, and is NULL by default. */
typedef struct {
    cspmwm_crystal crystal;
    int n;            /* neighbours; the default, 0, is 12, or 14 in bcc, which also takes 8 */
    int threads;      /* as in cspmwm_options */
    double cutoff;    /* the same */
    double threshold; /* an atom with a higher CSP is a defect; the default, NAN, is automatic */
    double link;      /* as in cspmwm_clusters; the default, NAN, is 1.2 times the mean spacing */
    int64_t minsize;  /* smaller clusters are left out; default 1 */
    double angle; /* the least between two grains, in degrees: above 0, and below 180; default 4 */
    const int32_t *types;   /* from 1 to CSPMWM_MAX_TYPE */
    const double *masses;   /* read only to advise on solutes */
    const uint8_t *solutes; /* nonzero for an atom that sits on no site, as a gas does */
    bool ordered; /* the sites have types; in the built-in lattices too; needs the atoms' types */
    double corner[3]; /* from which the cell starts; results are wrapped into that */
    int64_t step;     /* for the results and their files; the default, -1, is none */
} cspmwm_analysis_options;

CSPMWM_API cspmwm_analysis_options cspmwm_default_analysis_options(cspmwm_crystal crystal);

/* Totals, and the tables "atoms", "clusters", "points", "lines", "grains", "vertices", "phases",
 * "complexes" and "voids". Names and values are those of LAMMPS's compute csp/defects, for atoms
 * whose IDs count from 1. */
typedef struct cspmwm_analysis cspmwm_analysis;

/* Flags, clusters, names and counts the defects, with no reference crystal. The system's roles and
 * list are unused. *analysis is NULL after an error. */
CSPMWM_API cspmwm_status cspmwm_analyze(cspmwm_workspace *workspace,
                                        const cspmwm_analysis_options *options,
                                        const cspmwm_system *system, cspmwm_analysis **analysis);
/* Accepts NULL. */
CSPMWM_API void cspmwm_analysis_free(cspmwm_analysis *analysis);

/* These give CSPMWM_ERROR_NAME for a name that the analysis does not have. A total that is not
 * known is NAN, and such a value in a table is -1. */
CSPMWM_API cspmwm_status cspmwm_total(const cspmwm_analysis *analysis, const char *name,
                                      double *value);
CSPMWM_API cspmwm_status cspmwm_rows(const cspmwm_analysis *analysis, const char *table,
                                     size_t *rows);
/* values: [rows]. */
CSPMWM_API cspmwm_status cspmwm_column(const cspmwm_analysis *analysis, const char *table,
                                       const char *name, double *values);

/* The static name of a table's k-th column, or with the table "totals" of the k-th total; NULL
 * after the last. is_whole: NULL, or set to whether its values are whole numbers. */
CSPMWM_API const char *cspmwm_column_name(const cspmwm_analysis *analysis, const char *table,
                                          size_t k, bool *is_whole);
/* The same for the tables, of which "totals" is the first. */
CSPMWM_API const char *cspmwm_table_name(size_t k);

/* Reasons to distrust an analysis. */
typedef struct {
    bool needs_solutes;     /* light atoms that fit no site disturb the others */
    bool unknown_structure; /* atoms repeat, but no structure could be learned from them */
} cspmwm_advice;

CSPMWM_API cspmwm_status cspmwm_advise(const cspmwm_analysis *analysis, cspmwm_advice *advice);

/* Write the lines in the CA format, and the point defects as particles in the extended XYZ format.
 * OVITO opens both. After CSPMWM_ERROR_FILE, errno has the cause. */
CSPMWM_API cspmwm_status cspmwm_write_lines(const cspmwm_analysis *analysis, const char *path);
CSPMWM_API cspmwm_status cspmwm_write_points(const cspmwm_analysis *analysis, const char *path);

/* ---- Choosing which minima to connect next ---- */

/* A growing complete graph of minima, numbered from 0. An edge weighs 0 once connected, infinity
 * after max_attempts failures, and otherwise distance^power. An error leaves it as it was. */
typedef struct cspmwm_selector cspmwm_selector;

/* max_attempts: 1 to 65535. power: positive. *selector is NULL after an error. */
CSPMWM_API cspmwm_status cspmwm_selector_new(int max_attempts, double power,
                                             cspmwm_selector **selector);
/* Accepts NULL. */
CSPMWM_API void cspmwm_selector_free(cspmwm_selector *selector);
CSPMWM_API size_t cspmwm_selector_count(const cspmwm_selector *selector);

/* Adds a minimum. distances: [count], to each earlier one; finite and not negative. */
CSPMWM_API cspmwm_status cspmwm_selector_add(cspmwm_selector *selector, const double *distances);
/* A transition state joins these two different minima. This outranks any failures. */
CSPMWM_API cspmwm_status cspmwm_selector_connect(cspmwm_selector *selector, size_t a, size_t b);
/* An attempt did not join these two different minima directly. */
CSPMWM_API cspmwm_status cspmwm_selector_fail(cspmwm_selector *selector, size_t a, size_t b);

typedef enum {
    CSPMWM_PATH_GAPS,      /* the path has gaps to try next */
    CSPMWM_PATH_CONNECTED, /* transition states join the endpoints */
    CSPMWM_PATH_NONE       /* every path crosses an edge that has failed too often */
} cspmwm_path_state;

/* The arrays belong to the selector, until its next cspmwm_selector_add, _select or _free. */
typedef struct {
    cspmwm_path_state state;
    double weight;        /* INFINITY if there is no path */
    size_t length;        /* 0 if there is no path */
    const size_t *minima; /* [length] from start to end */
    const bool *gaps;     /* [length - 1] whether minima[k] and minima[k + 1] are not connected */
    size_t source;        /* the endpoint that the search began from */
    size_t visited;       /* the minima whose edges it examined */
} cspmwm_path;

/* One cycle: the lightest path between two minima, in O(count^2). */
CSPMWM_API cspmwm_status cspmwm_selector_select(cspmwm_selector *selector, size_t start, size_t end,
                                                cspmwm_path *path);

#ifdef __cplusplus
}
#endif
#endif
