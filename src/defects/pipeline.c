/* The steps from positions to named, counted and followed defects, in order. LAMMPS, C and Python
 * all take them, and every process takes the same ones. */
#include "pipeline.h"

#include "clusters/flags.h"
#include "clusters/table.h"
#include "crystal/layers.h"
#include "crystal/local_lattices.h"
#include "grains/grains.h"
#include "lines/cores.h"
#include "lines/lines.h"
#include "phases/likelier.h"
#include "phases/misfits.h"
#include "phases/phases.h"
#include "points/points.h"
#include "points/regions.h"
#include "points/trapped.h"
#include "results/output.h"
#include "totals.h"
#include "tracks/tracks.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    const mwm_past *past;
    mwm_detection *out;

    uint8_t *flags;
    mwm_shell_book shells;
    mwm_scene scene;
    uint32_t *line_of; /* for the atoms of dislocations */
    uint8_t *kinds;    /* of the atoms with damage, which are all that the counts go by */
    mwm_local_count count;
    bool any_in_doubt;
    mwm_array claims; /* of the regions */
    int64_t numbers;  /* given to grains so far */
    mwm_array table;  /* of mwm_cluster_row */
} job;

/* ---- When a step is taken. The answers are the same on all processes. ---- */

static bool always(const job *j) { return j != NULL; }
static bool has_damage(const job *j) { return j->out->totals.damaged > 0; }

/* Where no atom has enough neighbours, there is no scale to judge by. */
static bool identifies(const job *j) {
    return j->settings->identifies && j->out->totals.spacing > 0;
}

static bool names_defects(const job *j) { return identifies(j) && has_damage(j); }

static bool doubts_lattice(const job *j) {
    const mwm_totals *totals = &j->out->totals;
    const mwm_lattice_check needed =
        2 * totals->flagged > totals->centers ? MWM_IF_MOST_ARE_FLAGGED : MWM_ALWAYS;
    const bool is_evident = identifies(j) && needed == MWM_ALWAYS &&
                            2 * (j->scene.unsound + j->scene.strained) < j->scene.atoms;
    return totals->spacing > 0 && j->settings->check >= needed && !is_evident;
}

static bool fits_nothing(const job *j) {
    return identifies(j) && j->settings->check && !j->out->advice.likelier &&
           50 * j->scene.on_lattice < j->scene.atoms;
}

static bool has_masses(const job *j) { return identifies(j) && j->atoms->species.masses; }
static bool has_solutes(const job *j) {
    return j->settings->identifies && j->atoms->species.solutes;
}
static bool has_order(const job *j) { return j->settings->identifies && j->atoms->species.ordered; }
static bool wants_phases(const job *j) { return j->settings->finds_phases; }

/* In a whole crystal, only an order, another lattice, the phases and the rim of a halo ask for
 * them. */
static bool needs_balls(const job *j) {
    return identifies(j) && (has_damage(j) || j->scene.unsound > 0 || has_order(j) ||
                             wants_phases(j) || doubts_lattice(j) || !j->scene.wraps);
}

static bool has_doubts(const job *j) { return j->any_in_doubt; }
static bool has_lines(const job *j) { return j->out->lines.count > 0; }
static bool has_past(const job *j) { return j->past && j->settings->identifies; }

/* ---- The steps ---- */

static cspmwm_status flag_atoms(job *j) {
    const mwm_atoms *atoms = j->atoms;
    const bool named = j->settings->identifies;
    mwm_points *points = &j->division->points;
    j->flags = malloc(atoms->count + 1);
    if (!j->flags || mwm_detection_start(j->out, atoms->count, named) ||
        mwm_points_copy(points, atoms->count, atoms->positions, atoms->roles, j->division->threads))
        return CSPMWM_ERROR_MEMORY;
    /* A surface or boundary outside the group must still be known for what it is. */
    uint8_t *roles = points->roles;
    const size_t count = named ? atoms->count : 0;
    for (size_t atom = 0; atom < count; atom++) roles[atom] |= roles[atom] ? CSPMWM_CENTER : 0;
    cspmwm_status status = named ? mwm_log_shells(j->division, j->settings->crystal,
                                                  j->settings->options.n, &j->shells)
                                 : CSPMWM_OK;
    if (!status)
        status = mwm_flag_atoms(j->division, j->settings, atoms, j->out->defects.values, j->flags,
                                &j->out->totals);
    j->division->shell_log = (mwm_shell_log){0};
    for (size_t atom = 0; !status && (atom = mwm_next_set(j->flags, atom, count)) < count; atom++) {
        j->out->defects.kinds[atom] = CSPMWM_KIND_OTHER;
        j->out->uncounted.of_atoms[atom] = true;
    }
    return status;
}

static cspmwm_status check_lattice(job *j) {
    return mwm_find_likelier(j->division, identifies(j) ? &j->scene.balls : NULL, j->atoms,
                             j->settings->crystal, j->out->totals.spacing,
                             &j->out->advice.likelier);
}

static cspmwm_status set_scene(job *j) {
    return mwm_scene_build(&j->scene, j->division, j->settings->crystal, j->out->totals.spacing);
}

static cspmwm_status fit_lattices(job *j) {
    return mwm_fit_local_lattices(j->division, &j->scene, &j->shells);
}

static cspmwm_status index_scene(job *j) { return mwm_scene_index(&j->scene, j->division); }

static cspmwm_status check_structure(job *j) {
    return mwm_find_unknown_structure(&j->scene, &j->out->advice.unknown_structure);
}

static cspmwm_status check_light_atoms(job *j) {
    j->out->advice.needs_solutes = mwm_needs_solutes(&j->scene, j->atoms);
    return CSPMWM_OK;
}

static cspmwm_status find_phases(job *j) {
    return mwm_find_phases(j->division, &j->scene, j->atoms, j->out);
}

static cspmwm_status name_layers(job *j) {
    mwm_name_layers(&j->scene, j->out->defects.kinds);
    return CSPMWM_OK;
}

static cspmwm_status find_grains(job *j) {
    return mwm_find_grains(j->division, &j->scene, j->atoms, j->settings->angle, j->past,
                           &j->numbers, &j->out->grains);
}

static cspmwm_status seat_atoms(job *j) {
    return mwm_plan_seats(&j->count.plan, &j->scene, j->atoms, j->out->defects.kinds);
}

static cspmwm_status find_lines(job *j) {
    j->line_of = malloc((j->atoms->count + 1) * sizeof *j->line_of);
    uint8_t *hollowed = calloc(j->atoms->count + 1, 1);
    cspmwm_status status = j->line_of && hollowed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status) mwm_mark_hollowed(&j->count.plan, hollowed);
    if (!status)
        status = mwm_find_lines(j->division, &j->scene, j->atoms, j->flags, hollowed, j->out,
                                j->line_of);
    free(hollowed);
    return status;
}

static cspmwm_status count_locally(job *j) {
    const size_t count = j->atoms->count;
    const uint8_t *all = j->out->defects.kinds, *flags = j->flags;
    uint8_t *restrict kinds = j->kinds = malloc(count + 1);
    if (!kinds) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < count; atom++)
        kinds[atom] = (uint8_t)(all[atom] * ((flags[atom] & MWM_HAS_DAMAGE) != 0));
    const cspmwm_status status = mwm_count_locally(j->division, j->atoms, kinds, &j->count);
    free(j->scene.locals);
    j->scene.locals = NULL;
    return status;
}

/* Only now, so that it and the local lattices are never in memory together. */
static cspmwm_status widen_output(job *j) {
    const cspmwm_status status =
        mwm_detection_widen(j->out, j->atoms->count, j->settings->identifies);
    if (!status && identifies(j)) mwm_label_atoms(&j->scene, j->atoms, &j->out->grains);
    return status;
}

static cspmwm_status flag_unseen(job *j) {
    return mwm_flag_unseen(&j->scene, j->atoms, &j->count, isnan(j->settings->threshold), j->flags,
                           j->out, &j->any_in_doubt);
}

static cspmwm_status list_clusters(job *j) {
    mwm_found_defects *out = &j->out->defects;
    /* A perfect crystal is spared the messages. */
    if (j->out->totals.flagged == 0) {
        for (size_t atom = 0; atom < j->atoms->count; atom++) out->rows[atom] = MWM_UNFLAGGED;
        return CSPMWM_OK;
    }
    const mwm_flagged flagged = {j->atoms, out->values, j->flags, out->kinds, out->lengths};
    return mwm_list_clusters(j->division, &flagged, j->out->totals.link, j->settings->minsize,
                             out->rows, &j->table);
}

static cspmwm_status count_in_regions(job *j) {
    mwm_found_defects defects = j->out->defects;
    defects.kinds = j->kinds;
    return mwm_count_in_regions(j->division, &j->scene, j->atoms, &defects, &j->count, &j->claims);
}

static cspmwm_status list_points(job *j) {
    const cspmwm_status status =
        mwm_list_points(j->division, &j->scene, j->atoms, &j->count, &j->claims, &j->table, j->out);
    mwm_clear(&j->claims);
    return status;
}

static cspmwm_status mark_uncounted(job *j) {
    return mwm_mark_uncounted(&j->scene, j->atoms, &j->count, j->flags, j->out->uncounted.of_atoms);
}

static cspmwm_status count_trapped(job *j) {
    return mwm_count_trapped(j->division, j->atoms, j->table.count, j->out);
}

static cspmwm_status count_antisites(job *j) {
    return mwm_count_antisites(&j->division->processes, j->atoms, j->count.standings,
                               &j->out->chemistry);
}

static cspmwm_status name_burgers_vectors(job *j) {
    return mwm_give_clusters_burgers(&j->division->processes, j->atoms->count, &j->out->defects,
                                     &j->out->lines, j->line_of, &j->table);
}

static cspmwm_status follow_tracks(job *j) {
    return mwm_follow_clusters(j->division, j->past, j->atoms->count, &j->table, j->out);
}

static cspmwm_status remember_grains(job *j) {
    const mwm_grains *found = &j->out->grains;
    mwm_grain *copy = malloc((found->count + 1) * sizeof *copy);
    if (!copy) return CSPMWM_ERROR_MEMORY;
    if (found->count) memcpy(copy, found->grains, found->count * sizeof *copy);
    j->out->tracks.grains = (mwm_known_grains){{.count = found->count, .grains = copy}, j->numbers};
    return CSPMWM_OK;
}

static cspmwm_status add_up(job *j) {
    return mwm_detection_finish(j->out, j->division, j->atoms, j->past,
                                mwm_atomic_volume(&j->scene), &j->table);
}

#define STEP(take, is_due) {#take, take, is_due}

/* clang-format off */
static const struct {
    const char *name;
    cspmwm_status (*take)(job *);
    bool (*is_due)(const job *);
} STEPS[] = {
    STEP(flag_atoms,           always),
    STEP(set_scene,            identifies),
    STEP(fit_lattices,         identifies),
    STEP(index_scene,          needs_balls),
    STEP(check_lattice,        doubts_lattice),
    STEP(check_structure,      fits_nothing),
    STEP(check_light_atoms,    has_masses),
    STEP(find_phases,          wants_phases),
    STEP(name_layers,          names_defects),
    STEP(find_grains,          identifies),
    STEP(seat_atoms,           identifies),
    STEP(find_lines,           identifies),
    STEP(count_locally,        identifies),
    STEP(widen_output,         always),
    STEP(flag_unseen,          identifies),
    STEP(list_clusters,        always),
    STEP(count_in_regions,     has_doubts),
    STEP(list_points,          names_defects),
    STEP(mark_uncounted,       names_defects),
    STEP(count_trapped,        has_solutes),
    STEP(count_antisites,      has_order),
    STEP(name_burgers_vectors, has_lines),
    STEP(follow_tracks,        has_past),
    STEP(remember_grains,      has_past),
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
    const unsigned identified =
        1U << MWM_IDENTIFICATION | 1U << MWM_SOLUTES | (unsigned)has_past(j) << MWM_PAST |
        (unsigned)has_order(j) << MWM_ORDERED | (unsigned)wants_phases(j) << MWM_PHASES;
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
    mwm_detection found = {0};
    job j = {
        .division = division, .settings = settings, .atoms = atoms, .past = past, .out = &found};
    j.numbers = past ? past->tracks->grains.numbers : 0;
    cspmwm_status status = CSPMWM_OK;
    for (size_t k = 0; !status && k < MWM_STEPS; k++)
        if (STEPS[k].is_due(&j)) {
            const double start = seconds_now();
            status = STEPS[k].take(&j);
            output->seconds[k] = seconds_now() - start;
        }
    free(j.flags);
    free(j.line_of);
    free(j.kinds);
    mwm_local_count_release(&j.count);
    mwm_clear(&j.claims);
    mwm_shell_book_release(&j.shells);
    mwm_scene_release(&j.scene);
    mwm_clear(&j.table);
    mwm_points_release(&division->points);

    const mwm_domain *domain = &division->domain;
    output->crystal = settings->crystal;
    memcpy(output->corner, domain->corner, sizeof output->corner);
    memcpy(output->cell, domain->shape.edges, sizeof output->cell);
    memcpy(output->periodic, domain->shape.periodic, sizeof output->periodic);
    if (!status) status = mwm_make_output(&found, atoms->count, needs_met(&j), output);
    mwm_detection_free(&found);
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
