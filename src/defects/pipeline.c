/* The steps from positions to named, counted and followed defects, in order. LAMMPS, C and Python
 * all take them, and every process takes the same ones. */
#include "pipeline.h"

#include "fits/fits.h"
#include "kinds/kinds.h"
#include "lines/cores.h"
#include "lines/lines.h"
#include "phases/hosts.h"
#include "phases/lessons.h"
#include "phases/misfits.h"
#include "phases/phases.h"
#include "phases/poll.h"
#include "phases/values.h"
#include "points/points.h"
#include "points/trapped.h"
#include "results/output.h"
#include "shapes/complexes.h"
#include "shapes/voids.h"
#include "structures/known.h"
#include "totals.h"
#include "tracks/tracks.h"

#include <string.h>
#include <time.h>

enum { LESSONS = 3, SWITCHES = 2 };
/* Atoms that are asked for their lattice: to start from, and for advice. */
enum { QUICK_POLL = 32, CAREFUL_POLL = 256 };
/* Of their votes. With fewer the sample may be a polytype, and is first looked at for that. */
#define CLEAR_LEAD 0.75

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    const mwm_past *past;
    /* The first steps go by the commonest structure, and are taken again if that proves another, or
     * if one is learned. While it is NULL they only look for something to learn. */
    const mwm_structure *commonest;
    cspmwm_crystal leader; /* of the poll */
    int recalled, fitted;  /* the end of the structures at the start, and at the last fit */
    int lessons, switches; /* that are left */
    bool again;

    /* What the steps make, in their order. The rest is in the detection. */
    uint8_t *flags;
    mwm_quick_fits quick;
    mwm_frame frame;
    mwm_fits fits;
    mwm_hosts hosts;
    mwm_crystal crystal;
    mwm_grain_map grains;
    uint8_t *planar_kinds;
    mwm_order order;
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
static bool has_scale(const job *j) { return is_named(j) && j->found.flags.spacing > 0; }
static bool identifies(const job *j) { return has_scale(j) && j->commonest; }
static bool knows_nothing(const job *j) { return is_named(j) && !j->commonest; }
static bool knows_lattice(const job *j) { return !knows_nothing(j); }

static bool may_learn(const job *j) {
    return has_scale(j) && j->lessons > 0 && (!j->commonest || mwm_has_unexplained(&j->fits));
}

static bool has_damage(const job *j) {
    return identifies(j) && (j->found.flags.damaged > 0 || j->fits.imperfect > 0);
}

static bool has_other_lattices(const job *j) {
    const int named = j->settings->crystal;
    return identifies(j) && (j->hosts.of_points || mwm_is_learned(j->commonest) ||
                             (named && named != j->commonest->number));
}

static bool doubts_lattice(const job *j) {
    const mwm_flag_totals *totals = &j->found.flags;
    const mwm_lattice_check needed =
        2 * totals->flagged > totals->centers ? MWM_IF_MOST_ARE_FLAGGED : MWM_ALWAYS;
    return !is_named(j) && totals->spacing > 0 && j->settings->check >= needed;
}

static bool has_compound(const job *j) {
    bool any = false;
    for (unsigned left = j->hosts.present; left; left &= left - 1)
        any |= mwm_has_types(j->division->structures->all[__builtin_ctz(left)]);
    return any;
}

static bool has_masses(const job *j) { return identifies(j) && j->atoms->species.masses; }
static bool has_solutes(const job *j) { return is_named(j) && j->atoms->species.solutes; }
static bool has_order(const job *j) {
    return is_named(j) && (j->atoms->species.ordered || has_compound(j));
}
static bool learns_order(const job *j) { return identifies(j) && has_order(j); }
static bool needs_types(const job *j) { return identifies(j) && j->atoms->species.ordered; }
static bool needs_balls(const job *j) { return has_damage(j) || learns_order(j); }
static bool has_lines(const job *j) { return j->found.lines.count > 0; }
static bool has_points(const job *j) { return j->found.points.count > 0; }
static bool has_past(const job *j) { return j->past && is_named(j); }

/* ---- The steps. Each hands on what it reads, and last what it makes. ---- */

/* A surface or boundary outside the group must still be known for what it is. */
static void make_centers(const job *j, uint8_t role) {
    uint8_t *roles = j->division->points.roles;
    const uint8_t *given = j->atoms->roles;
    for (size_t atom = 0, count = is_named(j) ? j->atoms->count : 0; atom < count; atom++)
        roles[atom] = !given        ? CSPMWM_NEIGHBOR | role
                      : given[atom] ? (given[atom] & CSPMWM_NEIGHBOR) | role
                                    : 0;
}

static cspmwm_status poll_atoms(job *j) {
    mwm_poll poll = {0};
    const cspmwm_status status = mwm_poll_atoms(j->division, &j->settings->options, j->atoms,
                                                QUICK_POLL / j->division->domain.atoms, &poll);
    if (status) return status;
    make_centers(j, CSPMWM_CENTER);
    j->leader = poll.leader ? poll.leader : CSPMWM_FCC;
    j->found.flags.spacing = j->found.flags.scale = poll.scale;
    if (poll.votes[j->leader] >= CLEAR_LEAD * poll.all)
        j->commonest = j->division->structures->all[j->leader];
    return CSPMWM_OK;
}

/* A learned structure has no CSP, and brings its own scale. */
static cspmwm_status flag_atoms(job *j) {
    const mwm_atoms *atoms = j->atoms;
    const bool is_learned = j->commonest && mwm_is_learned(j->commonest);
    const cspmwm_crystal lattice =
        j->commonest && !is_learned ? (cspmwm_crystal)j->commonest->number : j->settings->crystal;
    j->flags = malloc(atoms->count + 1);
    j->found.values = mwm_allocate((atoms->count + 1) * sizeof *j->found.values);
    if (!j->flags || !j->found.values || mwm_take_atoms(j->division, atoms))
        return CSPMWM_ERROR_MEMORY;
    make_centers(j, is_learned ? 0 : CSPMWM_CENTER);
    cspmwm_status status =
        is_named(j) ? mwm_start_quick_fits(j->division, j->commonest,
                                           mwm_neighbors_in(j->settings, lattice), &j->quick)
                    : CSPMWM_OK;
    mwm_flag_totals *totals = &j->found.flags;
    if (!status)
        status = mwm_flag_atoms(j->division, j->settings, lattice, atoms, j->found.values, j->flags,
                                totals);
    j->division->shell_log = (mwm_shell_log){0};
    if (status || !is_learned) return status;
    make_centers(j, CSPMWM_CENTER);
    totals->spacing = totals->scale = j->commonest->is.spacing * j->commonest->learned.unit;
    if (isnan(j->settings->link)) totals->link = 0;
    return CSPMWM_OK;
}

static cspmwm_status make_frame(job *j) {
    j->fitted = j->division->structures->end;
    return mwm_make_frame(j->division, j->atoms, j->commonest, j->found.flags.scale, &j->frame);
}

static cspmwm_status fit_atoms(job *j) {
    return mwm_fit_atoms(j->division, &j->frame, &j->quick, &j->fits);
}

static cspmwm_status find_hosts(job *j) {
    return mwm_find_hosts(&j->frame, &j->fits, j->commonest, &j->hosts);
}

static cspmwm_status learn_structures(job *j) {
    j->lessons--;
    return mwm_learn_structures(j->division, &j->frame, j->commonest ? &j->fits : NULL,
                                &j->found.advice.unknown_structure);
}

static void start_again(job *j, const mwm_structure *commonest) {
    j->commonest = commonest;
    j->again = true;
    mwm_quick_fits_release(&j->quick);
    mwm_frame_release(&j->frame);
    mwm_fits_release(&j->fits);
    free(j->flags);
    free(j->found.values);
    free(j->hosts.of_points);
    j->flags = NULL;
    j->found.values = NULL;
    j->hosts = (mwm_hosts){0};
}

/* The first that was learned in this call and has not proved itself, or the end. */
static int first_in_vain(const job *j) {
    int number = j->recalled;
    while (number < j->fitted && j->hosts.present >> number & 1 && j->fits.totals[number].inner > 0)
        number++;
    return number;
}

static cspmwm_status choose_commonest(job *j) {
    mwm_structures *known = j->division->structures;
    const mwm_structure *usual =
                            known->all[j->settings->crystal ? j->settings->crystal : CSPMWM_FCC],
                        *newest = known->end > j->fitted ? known->all[j->fitted] : NULL;
    if (!j->commonest) {
        start_again(j, newest ? newest : known->all[j->leader]);
        return CSPMWM_OK;
    }
    const mwm_structure *commonest = mwm_find_commonest(&j->fits);
    const int first = first_in_vain(j);
    if (first < j->fitted) {
        j->found.advice.unknown_structure = j->commonest->number == first;
        j->lessons = 0;
        start_again(j, commonest && commonest->number < first ? commonest : usual);
        mwm_forget_structures(known, first);
    } else if (newest) {
        start_again(j, commonest && 2 * mwm_min(j->fits.totals[commonest->number].calm,
                                                j->fits.totals[commonest->number].inner) >
                                        j->fits.atoms
                           ? commonest
                           : newest);
    } else if ((commonest ? commonest : usual) != j->commonest && j->switches-- > 0) {
        start_again(j, commonest ? commonest : usual);
    }
    return CSPMWM_OK;
}

static cspmwm_status remember_phases(job *j) {
    const mwm_structures *known = j->division->structures;
    mwm_known_phases *phases = &j->found.phases.known;
    phases->commonest = j->commonest->number;
    phases->cells = calloc((size_t)(known->end - CSPMWM_PHASES) + 1, sizeof *phases->cells);
    for (int number = CSPMWM_PHASES; phases->cells && number < known->end; number++)
        memcpy(&phases->cells[phases->count++], &known->all[number]->learned,
               sizeof *phases->cells);
    return phases->cells ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status index_frame(job *j) { return mwm_index_frame(j->division, &j->frame); }
static cspmwm_status type_frame(job *j) { return mwm_type_frame(j->division, &j->frame); }

static cspmwm_status make_crystal(job *j) {
    return mwm_make_crystal(&j->frame, &j->fits, &j->hosts, &j->crystal);
}

static cspmwm_status check_lattice(job *j) {
    mwm_poll poll = {0};
    const cspmwm_status status = mwm_poll_atoms(j->division, &j->settings->options, j->atoms,
                                                CAREFUL_POLL / j->found.flags.centers, &poll);
    j->found.likelier = mwm_likelier_than(&poll, j->settings->crystal);
    return status;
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

static cspmwm_status list_phases(job *j) {
    return mwm_list_phases(&j->crystal, &j->found.grains.table, &j->found.phases);
}

static cspmwm_status flag_by_phase(job *j) {
    return mwm_flag_by_phase(j->division, j->settings, &j->crystal, j->grains.labels, j->flags,
                             &j->found);
}

static cspmwm_status name_planar_defects(job *j) {
    return mwm_name_planar_defects(&j->crystal, j->flags, &j->planar_kinds);
}

static cspmwm_status find_lines(job *j) {
    const mwm_named_atoms named = {j->atoms, j->flags, j->planar_kinds, &j->grains};
    return mwm_find_lines(&j->crystal, &named, &j->found.lines, &j->found.cores);
}

static cspmwm_status find_order(job *j) {
    return mwm_find_order(&j->crystal, j->atoms->species.ordered, &j->order);
}

static cspmwm_status count_point_defects(job *j) {
    uint8_t *kinds = has_damage(j) ? mwm_combine_kinds(j->atoms->count, j->flags, j->planar_kinds,
                                                       j->found.cores.lines)
                                   : NULL;
    const mwm_evidence evidence = {&j->crystal, j->atoms,  j->flags, kinds,
                                   &j->grains,  &j->order, NULL};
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
    return mwm_list_points(&j->frame, j->atoms, &j->count, &j->grains, &j->clusters,
                           &j->found.points);
}

static cspmwm_status list_complexes(job *j) { return mwm_list_complexes(&j->frame, &j->found); }

static cspmwm_status find_voids(job *j) {
    return mwm_find_voids(j->division, &j->crystal, &j->grains, j->flags, j->planar_kinds,
                          &j->found);
}

static cspmwm_status mark_uncounted(job *j) {
    return mwm_mark_uncounted(&j->frame, j->atoms, &j->count, flags_of(j), &j->doubts);
}

static cspmwm_status count_trapped(job *j) {
    return mwm_count_trapped(j->division, j->atoms, j->found.flags.spacing, &j->found.points,
                             j->clusters.table.count, &j->found.trapped);
}

static cspmwm_status count_antisites(job *j) {
    return mwm_count_antisites(&j->division->processes, j->atoms, &j->count, has_compound(j),
                               &j->found.antisites);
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
    const mwm_findings_of_atoms of_atoms = {j->atoms, j->past, j->kinds, j->grains.labels, doubts};
    return mwm_add_up(j->division, &of_atoms, &j->clusters, &j->found);
}

static void release(job *j) {
    void *arrays[] = {j->flags,        j->grains.labels,   j->grains.incoherent,
                      j->planar_kinds, j->hosts.of_points, j->all_flags.flags,
                      j->kinds,        j->clusters.rows,   j->doubts};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    mwm_quick_fits_release(&j->quick);
    mwm_frame_release(&j->frame);
    mwm_fits_release(&j->fits);
    mwm_crystal_release(&j->crystal);
    mwm_order_release(&j->order);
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
    STEP(poll_atoms,           knows_nothing),
    STEP(flag_atoms,           knows_lattice),
    STEP(make_frame,           has_scale),
    STEP(fit_atoms,            identifies),
    STEP(find_hosts,           identifies),
    STEP(learn_structures,     may_learn),
    STEP(choose_commonest,     has_scale),
    STEP(remember_phases,      is_named),
    STEP(index_frame,          needs_balls),
    STEP(type_frame,           needs_types),
    STEP(make_crystal,         identifies),
    STEP(check_lattice,        doubts_lattice),
    STEP(check_light_atoms,    has_masses),
    STEP(find_phases,          is_named),
    STEP(find_grains,          identifies),
    STEP(list_phases,          identifies),
    STEP(flag_by_phase,        has_other_lattices),
    STEP(name_planar_defects,  has_damage),
    STEP(find_voids,           has_damage),
    STEP(find_lines,           has_damage),
    STEP(find_order,           learns_order),
    STEP(count_point_defects,  identifies),
    STEP(flag_unseen,          has_damage),
    STEP(name_atoms,           is_named),
    STEP(list_clusters,        always),
    STEP(list_points,          has_damage),
    STEP(list_complexes,       has_points),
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
    job j = {.division = division,
             .settings = settings,
             .atoms = atoms,
             .past = past,
             .lessons = LESSONS,
             .switches = SWITCHES};
    if (past) j.found.grains.numbers = past->tracks->grains.numbers;
    const mwm_known_phases phases = past ? past->tracks->phases : (mwm_known_phases){0};
    mwm_structures *known = division->structures;
    cspmwm_status status =
        settings->identifies || settings->check ? mwm_recall_structures(known, &phases) : CSPMWM_OK;
    j.recalled = known->end;
    if (settings->identifies)
        j.commonest = known->all[phases.commonest ? phases.commonest : (int)settings->crystal];
    for (size_t k = 0; !status && k < MWM_STEPS; k = j.again ? 0 : k + 1) {
        j.again = false;
        if (!STEPS[k].is_due(&j)) continue;
        const double start = seconds_now();
        status = STEPS[k].take(&j);
        output->seconds[k] += seconds_now() - start;
    }
    release(&j);

    const mwm_domain *domain = &division->domain;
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
