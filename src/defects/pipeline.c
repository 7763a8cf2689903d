/* The steps from positions to named, counted and followed defects, in order. LAMMPS, C and Python
 * all take them, and every process takes the same ones. */
#include "pipeline.h"

#include "fits/fits.h"
#include "kinds/kinds.h"
#include "lines/cores.h"
#include "lines/lines.h"
#include "phases/likelier.h"
#include "phases/misfits.h"
#include "phases/phases.h"
#include "points/order.h"
#include "points/points.h"
#include "points/trapped.h"
#include "results/output.h"
#include "totals.h"
#include "tracks/tracks.h"

#include <string.h>
#include <time.h>

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    const mwm_past *past;
    const mwm_structure *structure; /* the named one; NULL if there is no need of it */

    /* What the steps make, in their order. The rest is in the detection. */
    uint8_t *flags;
    mwm_quick_fits quick;
    mwm_frame frame;
    mwm_fits fits;
    mwm_crystal crystal;
    mwm_grain_map grains;
    uint8_t *planar_kinds;
    uint16_t *site_types;
    mwm_count count;
    mwm_all_flags all_flags;
    uint8_t *kinds;
    mwm_listed_clusters clusters;
    uint8_t *doubts;
    mwm_detection found;
} job;

/* ---- When a step is taken. The answers are the same on all processes. ---- */

static bool always(const job *j) { return j != NULL; }
static bool is_named(const job *j) { return j->settings->identifies; }

/* Where no atom has enough neighbours, there is no scale to judge by. */
static bool identifies(const job *j) { return is_named(j) && j->found.flags.spacing > 0; }

static bool has_damage(const job *j) {
    return identifies(j) && (j->found.flags.damaged > 0 || j->fits.imperfect > 0);
}

static bool doubts_lattice(const job *j) {
    const mwm_flag_totals *totals = &j->found.flags;
    const mwm_lattice_check needed =
        2 * totals->flagged > totals->centers ? MWM_IF_MOST_ARE_FLAGGED : MWM_ALWAYS;
    return totals->spacing > 0 && j->settings->check >= needed;
}

static bool fits_nothing(const job *j) {
    const int fault = j->structure ? j->structure->is.fault : 0;
    return has_damage(j) && j->settings->check && !j->found.advice.likelier &&
           50 * (j->fits.good[j->structure->number] + j->fits.good[fault]) < j->fits.atoms;
}

static bool has_masses(const job *j) { return identifies(j) && j->atoms->species.masses; }
static bool has_solutes(const job *j) { return is_named(j) && j->atoms->species.solutes; }
static bool has_order(const job *j) { return is_named(j) && j->atoms->species.ordered; }
static bool learns_order(const job *j) { return identifies(j) && has_order(j); }
static bool needs_balls(const job *j) { return has_damage(j) || learns_order(j); }
static bool has_lines(const job *j) { return j->found.lines.count > 0; }
static bool has_past(const job *j) { return j->past && is_named(j); }

/* ---- The steps. Each hands on what it reads, and last what it makes. ---- */

static cspmwm_status flag_atoms(job *j) {
    const mwm_atoms *atoms = j->atoms;
    mwm_points *points = &j->division->points;
    j->flags = malloc(atoms->count + 1);
    j->found.values = mwm_allocate((atoms->count + 1) * sizeof *j->found.values);
    if (!j->flags || !j->found.values ||
        mwm_points_copy(points, atoms->count, atoms->positions, atoms->roles, j->division->threads))
        return CSPMWM_ERROR_MEMORY;
    /* A surface or boundary outside the group must still be known for what it is. */
    uint8_t *roles = points->roles;
    const size_t count = is_named(j) ? atoms->count : 0;
    for (size_t atom = 0; atom < count; atom++) roles[atom] |= roles[atom] ? CSPMWM_CENTER : 0;
    cspmwm_status status = is_named(j) ? mwm_start_quick_fits(j->division, j->structure,
                                                              j->settings->options.n, &j->quick)
                                       : CSPMWM_OK;
    if (!status)
        status = mwm_flag_atoms(j->division, j->settings, atoms, j->found.values, j->flags,
                                &j->found.flags);
    j->division->shell_log = (mwm_shell_log){0};
    return status;
}

static cspmwm_status make_frame(job *j) {
    return mwm_make_frame(j->division, j->structure, j->found.flags.spacing, &j->frame);
}

static cspmwm_status fit_atoms(job *j) {
    return mwm_fit_atoms(j->division, &j->frame, &j->quick, &j->fits);
}

static cspmwm_status index_frame(job *j) { return mwm_index_frame(j->division, &j->frame); }

static cspmwm_status make_crystal(job *j) {
    return mwm_make_crystal(&j->frame, &j->fits, j->structure, &j->crystal);
}

static cspmwm_status check_lattice(job *j) {
    cspmwm_crystal *likelier = &j->found.advice.likelier;
    if (!identifies(j))
        return mwm_find_likelier(j->division, j->atoms, j->structure->number,
                                 j->found.flags.spacing, likelier);
    *likelier = mwm_likelier_by_fits(&j->fits, j->structure->number);
    return CSPMWM_OK;
}

static cspmwm_status check_structure(job *j) {
    return mwm_find_unknown_structure(&j->frame, &j->found.advice.unknown_structure);
}

static cspmwm_status check_light_atoms(job *j) {
    j->found.advice.needs_solutes = mwm_needs_solutes(&j->crystal, j->atoms);
    return CSPMWM_OK;
}

static cspmwm_status find_phases(job *j) {
    return mwm_find_phases(&j->division->processes, &j->fits, j->atoms, &j->found.phases);
}

static cspmwm_status find_grains(job *j) {
    return mwm_find_grains(&j->crystal, j->atoms, j->settings->angle, j->past, &j->grains,
                           &j->found.grains);
}

static cspmwm_status name_planar_defects(job *j) {
    return mwm_name_planar_defects(&j->crystal, j->flags, &j->planar_kinds);
}

static cspmwm_status find_lines(job *j) {
    const mwm_named_atoms named = {j->atoms, j->flags, j->planar_kinds, &j->grains,
                                   &j->found.grains.table};
    return mwm_find_lines(&j->crystal, &named, &j->found.lines, &j->found.cores);
}

static cspmwm_status learn_order(job *j) {
    return mwm_learn_order(&j->crystal, j->atoms, &j->site_types);
}

static cspmwm_status count_point_defects(job *j) {
    uint8_t *kinds = has_damage(j) ? mwm_combine_kinds(j->atoms->count, j->flags, j->planar_kinds,
                                                       j->found.cores.lines)
                                   : NULL;
    const mwm_evidence evidence = {&j->crystal,      j->atoms,      j->flags, kinds,
                                   j->grains.labels, j->site_types, NULL};
    const cspmwm_status status = has_damage(j) && !kinds
                                     ? CSPMWM_ERROR_MEMORY
                                     : mwm_count_point_defects(j->division, evidence, &j->count);
    free(kinds);
    /* No later step reads them, and they are half of all memory. */
    mwm_fits_release(&j->fits);
    return status;
}

static cspmwm_status flag_unseen(job *j) {
    return mwm_flag_unseen(&j->frame, j->atoms, &j->count, j->flags, isnan(j->settings->threshold),
                           &j->all_flags);
}

static const uint8_t *flags_of(const job *j) {
    return j->all_flags.flags ? j->all_flags.flags : j->flags;
}

static cspmwm_status name_atoms(job *j) {
    j->kinds =
        mwm_combine_kinds(j->atoms->count, flags_of(j), j->planar_kinds, j->found.cores.lines);
    return j->kinds ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status list_clusters(job *j) {
    const mwm_flagged flagged = {j->atoms, j->found.values, flags_of(j), j->kinds,
                                 j->found.cores.lengths};
    return mwm_list_clusters(j->division, &flagged, j->found.flags.flagged + j->all_flags.added > 0,
                             j->found.flags.link, j->settings->minsize, &j->clusters);
}

static cspmwm_status list_points(job *j) {
    return mwm_list_points(&j->frame, j->atoms, &j->count, &j->clusters, &j->found.points);
}

static cspmwm_status mark_uncounted(job *j) {
    return mwm_mark_uncounted(&j->frame, j->atoms, &j->count, flags_of(j), &j->doubts);
}

static cspmwm_status count_trapped(job *j) {
    return mwm_count_trapped(j->division, j->atoms, j->found.flags.spacing, &j->found.points,
                             j->clusters.table.count, &j->found.trapped);
}

static cspmwm_status count_antisites(job *j) {
    return mwm_count_antisites(&j->division->processes, j->atoms, &j->count, &j->found.antisites);
}

static cspmwm_status name_burgers_vectors(job *j) {
    return mwm_give_clusters_burgers(&j->division->processes, j->atoms->count, &j->found.cores,
                                     &j->found.lines, &j->clusters);
}

static cspmwm_status follow_tracks(job *j) {
    return mwm_follow_clusters(j->division, j->past, j->atoms->count, j->found.flags.spacing,
                               &j->clusters, &j->found.followed);
}

static cspmwm_status add_up(job *j) {
    /* With no scale, nothing that is flagged could be counted. */
    const uint8_t *doubts = is_named(j) && !identifies(j) ? j->flags : j->doubts;
    const mwm_findings_of_atoms of_atoms = {
        j->atoms, j->past, j->kinds, j->grains.labels, doubts, mwm_atomic_volume(&j->crystal)};
    return mwm_add_up(j->division, &of_atoms, &j->clusters, &j->found);
}

static void release(job *j) {
    void *arrays[] = {j->flags,        j->grains.labels, j->grains.incoherent,
                      j->planar_kinds, j->site_types,    j->all_flags.flags,
                      j->kinds,        j->clusters.rows, j->doubts};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    mwm_quick_fits_release(&j->quick);
    mwm_frame_release(&j->frame);
    mwm_fits_release(&j->fits);
    mwm_crystal_release(&j->crystal);
    mwm_count_release(&j->count);
    MWM_CLEAR(&j->clusters.table);
    mwm_points_release(&j->division->points);
}

#define STEP(take, is_due) {#take, take, is_due}

/* clang-format off */
static const struct {
    const char *name;
    cspmwm_status (*take)(job *);
    bool (*is_due)(const job *);
} STEPS[] = {
    STEP(flag_atoms,           always),
    STEP(make_frame,           identifies),
    STEP(fit_atoms,            identifies),
    STEP(index_frame,          needs_balls),
    STEP(make_crystal,         identifies),
    STEP(check_lattice,        doubts_lattice),
    STEP(check_structure,      fits_nothing),
    STEP(check_light_atoms,    has_masses),
    STEP(find_phases,          is_named),
    STEP(find_grains,          identifies),
    STEP(name_planar_defects,  has_damage),
    STEP(find_lines,           has_damage),
    STEP(learn_order,          learns_order),
    STEP(count_point_defects,  identifies),
    STEP(flag_unseen,          has_damage),
    STEP(name_atoms,           is_named),
    STEP(list_clusters,        always),
    STEP(list_points,          has_damage),
    STEP(mark_uncounted,       has_damage),
    STEP(count_trapped,        has_solutes),
    STEP(count_antisites,      has_order),
    STEP(name_burgers_vectors, has_lines),
    STEP(follow_tracks,        has_past),
    STEP(add_up,               always),
};
/* clang-format on */

_Static_assert(sizeof STEPS / sizeof *STEPS == MWM_STEPS, "each step has a time");

const char *mwm_step_name(size_t step) { return STEPS[step].name; }

static double seconds_now(void) {
    struct timespec now = {0};
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* A bit for each mwm_need. */
static unsigned needs_met(const job *j) {
    const unsigned identified = 1U << MWM_IDENTIFICATION | 1U << MWM_SOLUTES |
                                (unsigned)has_past(j) << MWM_PAST |
                                (unsigned)has_order(j) << MWM_ORDERED;
    return 1U << MWM_NOTHING | (j->settings->identifies ? identified : 0);
}

mwm_settings mwm_default_settings(cspmwm_crystal crystal) {
    mwm_settings settings = {.options = cspmwm_default_options(),
                             .crystal = crystal,
                             .threshold = NAN,
                             .link = NAN,
                             .angle = 4,
                             .minsize = 1};
    settings.options.n = mwm_neighbors_for_defects(crystal);
    return settings;
}

cspmwm_status mwm_run_pipeline(mwm_division *division, const mwm_settings *settings,
                               const mwm_atoms *atoms, const mwm_past *past, mwm_output *output) {
    job j = {.division = division, .settings = settings, .atoms = atoms, .past = past};
    if (past) j.found.grains.numbers = past->tracks->grains.numbers;
    cspmwm_status status = settings->identifies || settings->check
                               ? mwm_know_built_in(division->structures)
                               : CSPMWM_OK;
    j.structure = division->structures
                      ->all[settings->structure ? settings->structure : (int)settings->crystal];
    for (size_t k = 0; !status && k < MWM_STEPS; k++)
        if (STEPS[k].is_due(&j)) {
            const double start = seconds_now();
            status = STEPS[k].take(&j);
            output->seconds[k] = seconds_now() - start;
        }
    release(&j);

    const mwm_domain *domain = &division->domain;
    output->crystal = settings->crystal;
    memcpy(output->corner, domain->corner, sizeof output->corner);
    memcpy(output->cell, domain->shape.edges, sizeof output->cell);
    memcpy(output->periodic, domain->shape.periodic, sizeof output->periodic);
    if (!status) status = mwm_make_output(&j.found, atoms->count, needs_met(&j), output);
    mwm_detection_free(&j.found);
    if (status) mwm_output_free(output);
    return status;
}

cspmwm_status mwm_detect(mwm_division *division, const mwm_domain *domain,
                         const mwm_settings *settings, const mwm_atoms *atoms, const mwm_past *past,
                         mwm_output *output) {
    *output = (mwm_output){0};
    const cspmwm_status status = mwm_enter_domain(division, domain, settings->options.threads);
    return status ? status : mwm_run_pipeline(division, settings, atoms, past, output);
}
