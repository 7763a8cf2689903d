/* All the steps from positions to named and counted defects, for a system held whole. The plugin
 * takes the same steps, with messages between them. */
#include "find.h"

#include "burgers.h"
#include "census.h"
#include "clusters.h"
#include "csp/crystal.h"
#include "flags.h"
#include "kinds.h"
#include "lines.h"
#include "local_lattices.h"
#include "neighbors/border.h"
#include "whole_scene.h"

#include <stdlib.h>

/* One thread's, for the census. */
typedef struct {
    mwm_census census;
    mwm_array hits, nearby, claims;
} counter;

typedef struct {
    mwm_search *search;
    mwm_matchers *matchers;
    cspmwm_options options;
    cspmwm_defect_options settings;
    cspmwm_system system;
    cspmwm_defects *out; /* its kinds hold the flags until the end */
    mwm_lattice lattice;
    double middle[3];
    mwm_whole_scene whole;
    mwm_verdict *verdicts;
    mwm_array rows;
    mwm_owned_atoms owned;
    counter *counters;
} job;

cspmwm_defect_options cspmwm_default_defect_options(cspmwm_crystal crystal) {
    return (cspmwm_defect_options){crystal, NAN, NAN, 1};
}

static cspmwm_status flag(job *j) {
    cspmwm_defects *out = j->out;
    const size_t count = j->system.count;
    double *mean_squares = malloc((2 * count + 1) * sizeof *mean_squares),
           *spacings = mean_squares + count;
    if (!mean_squares) return CSPMWM_ERROR_MEMORY;
    cspmwm_results results = {
        .values = out->values, .mean_square = mean_squares, .spacing = spacings};
    cspmwm_status status = mwm_centrosymmetry(j->search, j->matchers, &j->options,
                                              j->settings.crystal, &j->system, &results);
    if (!status)
        status = cspmwm_flag_defects(count, out->values, mean_squares, j->settings.threshold,
                                     out->kinds);
    double sums[MWM_SPACING_SUMS] = {0}, votes[CSPMWM_DIAMOND + 1] = {0};
    for (size_t atom = 0; !status && atom < count; atom++)
        mwm_add_spacing(sums, spacings[atom], out->kinds[atom]);
    free(mean_squares);

    j->whole.scene = (mwm_scene){.crystal = j->settings.crystal,
                                 .spacing = mwm_crystal_spacing(sums),
                                 .threads = j->matchers->threads};
    if (isnan(j->settings.link)) j->settings.link = MWM_LINK_FACTOR * mwm_mean_spacing(sums);
    if (!status && j->whole.scene.spacing > 0)
        status =
            mwm_vote_on_crystal(j->search, &j->system, count, 2 * j->whole.scene.spacing, votes);
    out->likelier = mwm_likelier_crystal(j->settings.crystal, votes);
    return status;
}

static cspmwm_status judge(job *j) {
    mwm_scene *scene = &j->whole.scene;
    cspmwm_status status = mwm_whole_scene_build(&j->whole, j->search, &j->system);
    if (status) return status;
    j->verdicts = calloc(scene->system.count + 1, sizeof *j->verdicts);
    if (!j->verdicts) return CSPMWM_ERROR_MEMORY;
    status = mwm_judge_atoms(j->search, scene, j->out->kinds, j->verdicts);
    mwm_whole_scene_forward(&j->whole, j->verdicts);
    if (!status) status = mwm_choose_cores(scene, j->verdicts);
    mwm_whole_scene_forward(&j->whole, j->verdicts);
    return status ? status : mwm_measure_lines(scene, j->verdicts);
}

/* Where no atom has enough neighbours, there is no scale to judge by. */
static cspmwm_status call_all_other(job *j) {
    j->verdicts = calloc(j->system.count, sizeof *j->verdicts);
    for (size_t atom = 0; j->verdicts && atom < j->system.count; atom++)
        j->verdicts[atom].kind = CSPMWM_KIND_OTHER;
    return j->verdicts ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* sums: a place for each root, in order. Leaves in out->rows each atom's place. */
static void add_up(job *j, const cspmwm_system *flagged, const mwm_link *links,
                   mwm_cluster_sum *sums) {
    int64_t *places = j->out->rows, roots = 0;
    for (size_t atom = 0; atom < flagged->count; atom++) {
        const mwm_link *link = &links[atom];
        places[atom] = !j->out->kinds[atom]          ? MWM_UNFLAGGED
                       : link->root == (int64_t)atom ? roots++
                                                     : places[link->root];
        if (places[atom] == MWM_UNFLAGGED) continue;
        mwm_cluster_add_atom(&sums[places[atom]], &j->lattice, flagged->positions + 3 * atom,
                             (const double[3]){link->shift[0], link->shift[1], link->shift[2]},
                             j->out->values[atom], &j->verdicts[atom]);
        sums[places[atom]].spans |= link->spans;
    }
}

static cspmwm_status list_rows(job *j, size_t count, const mwm_link *links,
                               const mwm_cluster_sum *sums) {
    int64_t *rows = j->out->rows;
    for (size_t atom = 0; atom < count; atom++) {
        if (rows[atom] == MWM_UNFLAGGED) continue;
        if (links[atom].root != (int64_t)atom) {
            rows[atom] = rows[links[atom].root];
        } else if (sums[rows[atom]].size < j->settings.minsize) {
            rows[atom] = MWM_UNLISTED;
        } else {
            mwm_cluster_row *row = mwm_append(&j->rows, sizeof *row);
            if (!row) return CSPMWM_ERROR_MEMORY;
            *row = mwm_cluster_row_of(&sums[rows[atom]], (int64_t)atom, &j->lattice, j->middle);
            rows[atom] = (int64_t)j->rows.count - 1;
        }
    }
    return CSPMWM_OK;
}

static cspmwm_status cluster(job *j) {
    cspmwm_system flagged = j->system;
    if (j->whole.positions) flagged.positions = j->whole.positions;
    flagged.roles = j->out->kinds;
    for (size_t atom = 0; atom < flagged.count; atom++)
        j->out->kinds[atom] *= CSPMWM_CENTER | CSPMWM_NEIGHBOR;
    mwm_link *links = malloc((flagged.count + 1) * sizeof *links);
    if (!links) return CSPMWM_ERROR_MEMORY;
    const double link = j->settings.link > 0 ? j->settings.link
                                             : mwm_min(j->options.cutoff,
                                                       j->lattice.periodic ? 1e-150 : MWM_LARGEST);
    cspmwm_status status = mwm_periodic_clusters(j->search, &flagged, &j->lattice, link, links);
    size_t roots = 0;
    for (size_t atom = 0; atom < flagged.count; atom++)
        roots += flagged.roles[atom] && links[atom].root == (int64_t)atom;
    mwm_cluster_sum *sums = status ? NULL : calloc(roots + 1, sizeof *sums);
    if (!status && !sums) status = CSPMWM_ERROR_MEMORY;
    if (!status) add_up(j, &flagged, links, sums);
    if (!status) status = list_rows(j, flagged.count, links, sums);
    free(sums);
    free(links);
    return status;
}

static cspmwm_status count_rows(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    const mwm_cluster_row *rows = j->rows.memory.data;
    counter *c = &j->counters[thread];
    cspmwm_status status = CSPMWM_OK;
    for (size_t row = begin; !status && row < end; row++) {
        c->nearby.count = 0;
        status = mwm_collect_surroundings(&j->owned, rows, (int64_t)row, &c->hits, &c->nearby);
        if (!status)
            status = mwm_take_census(&c->census, j->settings.crystal, j->whole.scene.spacing,
                                     &j->lattice, &rows[row], c->nearby.memory.data,
                                     c->nearby.count, &c->claims);
    }
    return status;
}

static cspmwm_status list_points(job *j) {
    mwm_array *all = &j->counters[0].claims;
    for (int thread = 1; thread < j->whole.scene.threads; thread++)
        for (size_t k = 0; k < j->counters[thread].claims.count; k++) {
            mwm_claim *next = mwm_append(all, sizeof *next);
            if (!next) return CSPMWM_ERROR_MEMORY;
            *next = ((const mwm_claim *)j->counters[thread].claims.memory.data)[k];
        }
    mwm_claim *claims = all->memory.data;
    const cspmwm_status status = mwm_settle_claims(claims, &all->count, &j->lattice, j->middle,
                                                   j->whole.scene.spacing, j->rows.memory.data);
    j->out->points = calloc(all->count + 1, sizeof *j->out->points);
    if (!j->out->points) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < all->count; k++) j->out->points[j->out->point_count++] = claims[k].point;
    return status;
}

static cspmwm_status count(job *j) {
    const mwm_scene *scene = &j->whole.scene;
    const mwm_box anywhere = {{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, HUGE_VAL, HUGE_VAL}};
    j->owned =
        (mwm_owned_atoms){scene, &j->lattice,
                          mwm_gather_home(&j->lattice, &anywhere, scene->owned, j->whole.positions),
                          NULL, j->out->rows};
    j->counters = calloc((size_t)scene->threads, sizeof *j->counters);
    if (!j->counters) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = mwm_parallel(scene->threads, j->rows.count, 1, count_rows, j);
    if (!status) status = list_points(j);
    for (counter *c = j->counters; c < j->counters + scene->threads; c++) {
        mwm_census_release(&c->census);
        mwm_release(&c->hits.memory);
        mwm_release(&c->nearby.memory);
        mwm_release(&c->claims.memory);
    }
    free(j->counters);
    return status;
}

static cspmwm_status name_burgers_vectors(job *j) {
    mwm_array bins = {0};
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = 0; !status && atom < j->system.count; atom++) {
        if (j->out->rows[atom] < 0 || j->verdicts[atom].length == 0) continue;
        mwm_burgers_bin *bin = mwm_append(&bins, sizeof *bin);
        if (bin) *bin = mwm_bin_of(j->out->rows[atom], &j->verdicts[atom]);
        status = bin ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    }
    if (bins.count)
        mwm_set_commonest_burgers(bins.memory.data, mwm_merge_bins(bins.memory.data, bins.count),
                                  j->settings.crystal, j->whole.scene.spacing, j->rows.memory.data);
    mwm_release(&bins.memory);
    return status;
}

static cspmwm_status publish(job *j) {
    cspmwm_defects *out = j->out;
    const mwm_cluster_row *rows = j->rows.memory.data;
    out->burgers = calloc(j->system.count + 1, sizeof *out->burgers);
    out->lengths = calloc(j->system.count + 1, sizeof *out->lengths);
    out->clusters = calloc(j->rows.count + 1, sizeof *out->clusters);
    if (!out->burgers || !out->lengths || !out->clusters) return CSPMWM_ERROR_MEMORY;
    for (size_t row = 0; row < j->rows.count; row++)
        out->clusters[out->cluster_count++] = rows[row].cluster;
    for (size_t atom = 0; atom < j->system.count; atom++) {
        if (!out->kinds[atom] || out->rows[atom] < 0) {
            out->rows[atom] = -1;
            out->kinds[atom] = CSPMWM_KIND_CRYSTAL;
            continue;
        }
        out->kinds[atom] =
            (uint8_t)mwm_final_kind(j->verdicts[atom].kind, &out->clusters[out->rows[atom]]);
        if (out->kinds[atom] != CSPMWM_KIND_DISLOCATION) continue;
        out->burgers[atom] = mwm_burgers_length(&j->verdicts[atom]);
        out->lengths[atom] = j->verdicts[atom].length;
    }
    return CSPMWM_OK;
}

static cspmwm_status take_steps(job *j) {
    cspmwm_status status = flag(j);
    size_t atom = 0;
    while (!status && atom < j->system.count && !j->out->kinds[atom]) atom++;
    if (!status && atom < j->system.count) {
        const bool has_scale = j->whole.scene.spacing > 0;
        status = has_scale ? judge(j) : call_all_other(j);
        if (!status) status = cluster(j);
        if (!status && has_scale) status = count(j);
        if (!status) status = name_burgers_vectors(j);
    }
    return status ? status : publish(j);
}

static bool is_auto_or_positive(double value) {
    return isnan(value) || (value > 0 && isfinite(value));
}

cspmwm_status mwm_find_defects(mwm_search *search, mwm_matchers *matchers,
                               const cspmwm_options *options,
                               const cspmwm_defect_options *defect_options,
                               const cspmwm_system *system, cspmwm_defects *defects) {
    job j = {.search = search,
             .matchers = matchers,
             .options = *options,
             .settings = *defect_options,
             .system = *system,
             .out = defects};
    j.options.fill = 0;
    j.options.normalize = false;
    j.system.roles = NULL;
    j.system.list = NULL;
    if (!is_auto_or_positive(j.settings.threshold) || !is_auto_or_positive(j.settings.link) ||
        j.settings.minsize < 1)
        return CSPMWM_ERROR_DEFECT_OPTIONS;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    cspmwm_status status = mwm_check_crystal(j.settings.crystal, options->n);
    if (!status) status = mwm_lattice_as_given(system, &j.lattice);
    if (status) return status;
    for (int k = 0; k < j.lattice.periodic; k++)
        for (int d = 0; d < 3; d++) j.middle[d] += j.lattice.vector[k][d] / 2;

    defects->values = malloc((system->count + 1) * sizeof *defects->values);
    defects->kinds = malloc(system->count + 1);
    defects->rows = malloc((system->count + 1) * sizeof *defects->rows);
    status =
        defects->values && defects->kinds && defects->rows ? take_steps(&j) : CSPMWM_ERROR_MEMORY;
    mwm_whole_scene_release(&j.whole);
    mwm_release(&j.rows.memory);
    free(j.verdicts);
    if (status) cspmwm_defects_free(defects);
    return status;
}

void cspmwm_defects_free(cspmwm_defects *defects) {
    if (!defects) return;
    free(defects->values);
    free(defects->kinds);
    free(defects->rows);
    free(defects->burgers);
    free(defects->lengths);
    free(defects->clusters);
    free(defects->points);
    *defects = (cspmwm_defects){0};
}
