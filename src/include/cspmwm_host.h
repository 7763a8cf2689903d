/* For a host program that divides a system among processes, as LAMMPS does. This header is not
 * installed, and changes with the plugin.
 *
 * A function marked "collective" must be called by all processes together. All then return the same
 * status, but for CSPMWM_ERROR_MEMORY: a process that meets it returns at once, and the host must
 * stop the others. */
#ifndef CSPMWM_HOST_H
#define CSPMWM_HOST_H

#include "cspmwm.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Processes and their domains ---- */

typedef enum { MWM_SUM, MWM_MAX } mwm_reduction;

/* All that the core knows of other processes. Counts are of records of `size` bytes. The last two
 * return false if they cannot send so much, which the core treats as a lack of memory. */
typedef struct {
    int rank, count;
    void *context;
    /* Place by place, over all processes. */
    void (*reduce)(void *context, double *values, size_t count, mwm_reduction how);
    /* Gives every process the counts[r] records of each rank r, in order; one each if NULL. */
    bool (*gather)(void *context, const void *from, void *to, const size_t *counts, size_t size);
    /* Sends the next out[k] records to partners[k], and receives in[k] from it. Partnership is
     * mutual, and a process may be its own partner. */
    bool (*exchange)(void *context, const int *partners, size_t partner_count, const void *from,
                     const size_t *out, void *to, const size_t *in, size_t size);
} mwm_processes;

/* What must be remembered of a cell to follow it through time. */
typedef struct {
    double edges[9]; /* rows, in the lower triangle */
    bool periodic[3];
} mwm_shape;

/* The cell at one moment, and this process's part of it. */
typedef struct {
    mwm_shape shape;
    double corner[3];       /* from which the edges start */
    double subdomain[8][3]; /* the corners of this process's part */
    double skin;            /* atoms stay within half of it of their subdomain, as a rule */
    double rounding;        /* see cspmwm_workspace_set_rounding */
    double atoms;           /* in the whole cell */
} mwm_domain;

/* What this process has learned of the others, kept from call to call. */
typedef struct mwm_division mwm_division;

/* The workspace must outlive it. NULL if memory ran out. */
mwm_division *mwm_division_new(cspmwm_workspace *workspace, const mwm_processes *processes);
void mwm_division_free(mwm_division *division);

/* What the last call met. */
typedef struct {
    bool any_short, any_tied; /* on any process */
    size_t tied_count;        /* on this one */
    size_t bad_atom;          /* after CSPMWM_ERROR_NONFINITE: an owned one, or SIZE_MAX */
    double range;             /* after CSPMWM_ERROR_HALO: how far it had to look, or 0 ... */
    const char *option;       /* ... and the name of the option that made it */
} mwm_findings;

const mwm_findings *mwm_division_findings(const mwm_division *division);

/* ---- The CSP ---- */

/* The most that an atom can have, with its neighbours within the radius; at most FLT_MAX. */
double mwm_largest_csp(const cspmwm_options *options, cspmwm_crystal crystal, double radius);

/* Collective. As cspmwm_crystal_centrosymmetry, for the atoms that this process owns; only their
 * count, positions and roles are read. The reach is that over all processes. */
cspmwm_status mwm_divided_csp(mwm_division *division, const mwm_domain *domain,
                              const cspmwm_options *options, cspmwm_crystal crystal,
                              const cspmwm_system *owned, cspmwm_results *results);

/* The host's own ghosts and list. */
typedef struct {
    const cspmwm_system *system; /* the owned atoms and then the ghosts; NULL if they are void */
    double range, shortfall; /* the ghosts are complete up to range less the largest shortfall */
    double length;           /* of the list, per atom; afterwards, the largest of any process */
} mwm_ghosts;

/* Collective. The same from the host's ghosts. False if they prove not to reach far enough. */
bool mwm_csp_with_ghosts(mwm_division *division, mwm_ghosts *ghosts, const cspmwm_options *options,
                         cspmwm_crystal crystal, cspmwm_results *results);

/* The furthest that any of count points has moved; infinite if one is not finite. */
double mwm_largest_move(size_t count, const double *from, const double *to);

/* Copies those of a centre's candidates that lie within radius, and returns how many.
 * kept: room for all of them. */
int mwm_copy_near(const cspmwm_list *list, const double *positions, size_t center, double radius,
                  int *kept);

/* ---- Tables ---- */

/* A count is a double that holds a whole number, or NAN. */
typedef enum { MWM_FLOAT64, MWM_COUNT, MWM_INT64, MWM_INT32, MWM_INT8 } mwm_number;

size_t mwm_size_of(mwm_number type);

/* Zero is a column that is not known. */
typedef struct {
    void *values;
    uint32_t stride; /* in bytes */
    uint8_t type;    /* an mwm_number */
    bool known;
} mwm_column;

/* NAN if the column is not known. */
double mwm_entry(const mwm_column *column, size_t row);
/* False, and no change, if its type does not hold the value. */
bool mwm_set_entry(const mwm_column *column, size_t row, double value);

enum { MWM_MOST_COLUMNS = 64 };

/* It owns its columns. Zero is empty. */
typedef struct {
    size_t rows;
    mwm_column columns[MWM_MOST_COLUMNS];
} mwm_table;

/* ---- Learned structures ---- */

enum { MWM_MOST_LEARNED = 10, MWM_MOST_SITES = 80, MWM_MOST_TYPES = 8 };

typedef struct {
    double at[3];    /* in fractions of the cell */
    uint16_t type;   /* of most of its atoms, or 0 */
    uint8_t accepts; /* a bit for each of the structure's types that is at home on it */
} mwm_basis_site;

/* It is exactly symmetric. Its vectors are rows, along its own axes and in units of its a. */
typedef struct {
    double unit;                           /* that a, in the sample where it was learned */
    double cell[3][3], conventional[3][3]; /* the first is primitive */
    uint16_t types[MWM_MOST_TYPES];        /* 0 after the last */
    int site_count;
    mwm_basis_site basis[MWM_MOST_SITES];
} mwm_learned_cell;

/* Zero is the start. */
typedef struct {
    int commonest; /* the number of that structure, which only saves the next output time */
    size_t count;
    mwm_learned_cell *cells; /* in the order of their numbers, from CSPMWM_PHASES on */
} mwm_known_phases;

/* ---- Tracks ---- */

/* What a cluster with its satellites holds, or a track when it was last seen. Every process has
 * several for each cluster, so it is kept small. */
typedef struct {
    int64_t number; /* of its track; 0 for none */
    int64_t size;
    int32_t vacancies, interstitials;
    float radius;
    uint8_t kind;
    bool has_line;
} mwm_contents;

typedef enum { MWM_BIRTH, MWM_DEATH, MWM_MERGER, MWM_SPLIT, MWM_RECOMBINATION } mwm_event_type;

/* The track is born, ends or splits off. The other is the one that keeps its number, if any. */
typedef struct {
    int64_t type;
    int64_t since; /* the step of the output at which it happened */
    mwm_contents track, other;
    double place[3];
} mwm_event;

typedef enum { MWM_LIVE, MWM_UNANNOUNCED, MWM_MISSING } mwm_track_state;

typedef struct {
    mwm_contents contents;
    double at[3];     /* its unwrapped centre in cell coordinates, less the cell's origin */
    uint32_t pending; /* unless it is live, the place of the event that waits to be confirmed */
    uint8_t state, waited;
} mwm_track;

typedef struct {
    int64_t id; /* from 1 */
    int64_t atoms;
    double center[3]; /* in the cell, and in its middle along a vector that the grain spans */
    /* The unit quaternion, w first, that turns the lattice's axes into the real ones. Of those that
     * symmetry makes equal, it is the smallest turn. In hcp, x is along a and z along c. */
    double orientation[4];
    int64_t phase;  /* 0 if a saved state does not tell it */
    double spacing; /* its own d */
} mwm_grain;

typedef struct {
    size_t count;
    mwm_grain *grains; /* by id */
} mwm_grains;

/* The grains that the next output will look for. */
typedef struct {
    mwm_grains table;
    int64_t numbers; /* given out so far */
} mwm_known_grains;

/* As of one output. Every process holds all of them. Zero is the start. */
typedef struct {
    mwm_track *tracks; /* by number */
    mwm_event *pending;
    size_t count;
    int64_t numbers; /* given out so far */
    mwm_shape shape;
    double origin[3];
    mwm_known_grains grains;
    mwm_known_phases phases;
} mwm_tracks;

/* Leaves them empty. */
void mwm_tracks_free(mwm_tracks *tracks);

/* ---- Detection ---- */

/* Collective. Adds the owned atoms' positions to their running means. before: the cell of the
 * sample before, or NULL if this sample opens a window. */
cspmwm_status mwm_add_sample(const mwm_processes *processes, const cspmwm_system *owned,
                             const mwm_shape *before, cspmwm_average *averages);

/* mass: in daltons. */
bool mwm_is_hydrogen_or_helium(double mass);
/* Collective. As cspmwm_find_solutes; only the centres can be the host. Returns how many all
 * processes have. */
double mwm_find_solutes(const mwm_processes *processes, size_t count, const double *masses,
                        const uint8_t *roles, uint8_t *solutes);

/* When to try the other lattices on the atoms. */
typedef enum { MWM_NEVER, MWM_IF_MOST_ARE_FLAGGED, MWM_ALWAYS } mwm_lattice_check;

/* See cspmwm_analysis_options. */
typedef struct {
    cspmwm_options options; /* but for normalize */
    cspmwm_crystal crystal; /* that was named, if any */
    double threshold, link, angle;
    int64_t minsize;
    bool identifies;
    mwm_lattice_check check;
} mwm_settings;

/* It is 14 in bcc: with 8, heat or strain mixes the first two shells. */
int mwm_neighbors_for_defects(cspmwm_crystal crystal);
/* Without identification. */
mwm_settings mwm_default_settings(cspmwm_crystal crystal);

/* See cspmwm_analysis_options. */
typedef struct {
    const int32_t *types;
    const double *masses;
    const uint8_t *solutes;
    bool ordered;
} mwm_species;

/* The atoms that this process owns. */
typedef struct {
    size_t count;
    const double *positions;
    const uint8_t *roles; /* the centres are those that can be defects; NULL: all */
    const int64_t *ids;   /* NULL: they count from 1 */
    mwm_species species;  /* a solute's roles must be 0 */
} mwm_atoms;

/* The output before this one. */
typedef struct {
    int64_t step;         /* of this one */
    const int64_t *marks; /* each atom's track, or without identification its cluster's ID, or 0 */
    const mwm_tracks *tracks;
    const int64_t *grains; /* each atom's, or 0; NULL if none has one */
} mwm_past;

/* Of the pipeline, in order. */
enum { MWM_STEPS = 33 };
const char *mwm_step_name(size_t step);

typedef enum {
    MWM_TOTALS, /* it has one row */
    MWM_ATOMS,  /* of the owned atoms; all processes hold the other tables whole */
    MWM_CLUSTERS,
    MWM_POINTS,
    MWM_LINES,
    MWM_GRAINS,
    MWM_VERTICES,
    MWM_PHASES,
    MWM_COMPLEXES,
    MWM_VOIDS,
    MWM_TABLES
} mwm_table_id;

/* Zero is blank: no result is known. Tracks need identification and a past. */
typedef struct {
    mwm_table tables[MWM_TABLES]; /* their columns are those of mwm_quantities_of */
    int commonest;                /* the number of that structure */
    double corner[3], cell[3][3]; /* an open direction's vector spans the atoms */
    bool periodic[3];
    cspmwm_advice advice;
    cspmwm_crystal likelier; /* without identification: one that fits far better than the named */
    double centers, short_count, flagged; /* of all processes, for the host's own advice */
    mwm_tracks tracks;
    mwm_event *events;
    size_t event_count;
    double seconds[MWM_STEPS]; /* that this process spent in each */
} mwm_output;

/* Collective. Overwrites *output, and leaves it blank after an error. past may be NULL. */
cspmwm_status mwm_detect(mwm_division *division, const mwm_domain *domain,
                         const mwm_settings *settings, const mwm_atoms *atoms, const mwm_past *past,
                         mwm_output *output);
/* Leaves *output blank. */
void mwm_output_free(mwm_output *output);
bool mwm_is_blank(const mwm_output *output);
/* Frees the atoms' values, the tracks and the events. It still tells which columns atoms have. */
void mwm_output_trim(mwm_output *output);

/* See cspmwm_write_lines and cspmwm_write_points. */
cspmwm_status mwm_write_lines(const mwm_output *output, const char *path);
cspmwm_status mwm_write_points(const mwm_output *output, const char *path);

/* ---- Results by name ---- */

/* What must be asked of the pipeline to get a result. All but the first imply the second. */
typedef enum { MWM_NOTHING, MWM_IDENTIFICATION, MWM_PAST, MWM_SOLUTES, MWM_ORDERED } mwm_need;

struct mwm_detection;

typedef struct {
    const char *name;
    uint8_t needs; /* an mwm_need */
    uint8_t type;  /* an mwm_number */
    /* Where the pipeline leaves it. */
    uint16_t array, stride, field;
    double (*derive)(const struct mwm_detection *detection, size_t row);
} mwm_quantity;

typedef struct {
    const char *name;
    const mwm_quantity *all; /* first those that LAMMPS also gives by number, in order */
    size_t count, numbered;
} mwm_quantities;

const mwm_quantities *mwm_quantities_of(mwm_table_id table);
/* The place of a name among them, or their count. */
size_t mwm_find_column(mwm_table_id table, const char *name);
/* One that is not known, if there is no such name. */
const mwm_column *mwm_column_of(const mwm_output *output, mwm_table_id table, const char *name);
/* NAN if it is not known, but the step is then -1. */
double mwm_total(const mwm_output *output, const char *name);
/* In each table that has it. */
void mwm_set_step(mwm_output *output, int64_t step);

/* What a table shows for a value that is not known. NAN would crash LAMMPS's histograms. */
enum { MWM_NO_ANSWER = -1 };

/* ---- Saved state ---- */

enum { MWM_FORMAT = 3, MWM_TEXT = 1024, MWM_FILES = 2 };

/* Which steps have been sampled. */
typedef struct {
    int64_t first, latest; /* since time last went back; -1 at the start */
    int64_t done;          /* the last step that was due, or -1 */
    bool whole;            /* its window has had all of its samples so far */
} mwm_progress;

/* The host's last file for a viewer. */
typedef struct {
    int64_t stage, step; /* the first is 0 if they are unknown */
} mwm_last_frame;

/* What is remembered of the whole system. */
typedef struct {
    int64_t format;
    char file[MWM_TEXT];       /* the name under which it was written, or "" */
    char settings[MWM_TEXT];   /* in words; the state is of no use under others */
    int64_t step;              /* at which it was written; -1 if unknown */
    int64_t stages[MWM_FILES]; /* that the host's files had reached; 0 if unknown */
    mwm_last_frame frame;
    mwm_progress progress;
    mwm_shape sampled; /* the cell at the last sample */
    mwm_output output; /* trimmed */
    mwm_tracks tracks;
} mwm_state;

/* What is remembered of each owned atom. */
typedef struct {
    mwm_atoms atoms;
    int64_t *marks, *grains;   /* see mwm_past */
    cspmwm_average *averages;  /* to save, NULL between windows */
    const mwm_column *outputs; /* the first quantities of MWM_ATOMS */
    size_t columns;
    bool blank; /* to save: the outputs hold no answer, and are left out */
} mwm_records;

/* Takes the next bytes of a state that is `total` long. */
typedef void (*mwm_sink)(void *context, const void *bytes, size_t count, size_t total);

/* Collective. Streams the state to the sink of rank 0. The records are part of it if that leaves it
 * within limit bytes; otherwise *apart is set, and the host must store each with its atom. */
cspmwm_status mwm_save(const mwm_processes *processes, const mwm_domain *domain,
                       const mwm_state *state, const mwm_records *records, size_t limit,
                       bool *apart, mwm_sink sink, void *context);
/* A record that is stored apart has this many numbers. */
size_t mwm_record_width(size_t columns);
/* numbers: [atoms][width]. */
cspmwm_status mwm_export_records(const mwm_domain *domain, const mwm_records *records,
                                 double *numbers);

/* A saved state, as the host has found it. */
typedef struct {
    const void *bytes;
    size_t size; /* no more than these may be read */
    /* The records that were stored apart. Returns that of one of the host's slots and sets its
     * width, or returns NULL. Atoms may since have been deleted, so slots beyond the owned atoms
     * are asked for too. */
    const double *(*record)(void *context, size_t slot, size_t *width);
    void *context;
} mwm_saved;

typedef enum {
    MWM_RESUMED,
    MWM_OTHER_ATOMS,    /* they cannot be told apart; the state is read, but not the records */
    MWM_OTHER_SETTINGS, /* the same */
    MWM_OTHER_FORMAT,   /* only the format is set */
    MWM_DAMAGED         /* at most the format and the file are set */
} mwm_resumption;

/* Collective. Reads a state of any format up to MWM_FORMAT, and gives each atom its record. One
 * that has none keeps what it has. The caller frees the state's output and tracks. */
cspmwm_status mwm_resume(const mwm_processes *processes, const mwm_domain *domain,
                         const mwm_saved *saved, const char *settings, mwm_state *state,
                         mwm_records *records, mwm_resumption *outcome);

#ifdef __cplusplus
}
#endif
#endif
