/* The CSP of the atoms of all processes. Each evaluation goes ahead on what was true last time, and
 * one reduction then tells whether that still held. If not, it is done again. */
#include "divided_csp.h"

#include "border.h"
#include "csp/crystal.h"
#include "halo.h"
#include "lone_atoms.h"
#include "neighbors/tree.h"

#include <stdlib.h>

/* The largest N-th distance wanders from step to step. A halo this much deeper seldom fails. */
#define DEPTH_MARGIN 1.15
#define DEPTH_DECAY 0.99
#define DEPTH_GROWTH 1.5
/* A tie with the N-th neighbour must be seen too. */
#define TIE_MARGIN (1 + 1e-9)

/* A surface atom finds its neighbours within this many times the usual distance. For those that do
 * not, a deeper halo pays only if they are over a LONE_SHARE of a process's atoms. */
#define SURFACE_DEPTH 2.0
#define LONE_SHARE (1.0 / 64)

/* Places in the report of an evaluation, of which each is the largest over the processes. */
enum { STATUS, SHORT, TIED, REACH, SETTLED, DOUBT, LENGTH, REPORT };

static void write_report(cspmwm_status status, const cspmwm_results *results, double *report) {
    report[STATUS] = status;
    report[SHORT] = (double)results->short_count;
    report[TIED] = results->tied_count > 0;
    report[REACH] = results->reach;
}

static cspmwm_status evaluate(mwm_division *division, const cspmwm_options *options,
                              cspmwm_crystal crystal, const cspmwm_system *system,
                              cspmwm_results *results, double *report) {
    const cspmwm_status status = mwm_centrosymmetry(division->search, division->matchers, options,
                                                    crystal, system, division->shell_log, results);
    const size_t bad = division->search->bounds.bad_atom;
    if (status == CSPMWM_ERROR_NONFINITE && bad < division->points.owned)
        division->findings.bad_atom = bad;
    write_report(status, results, report);
    report[SETTLED] = sqrt(division->search->tally.reach_square);
    return status;
}

static void accept(mwm_division *division, const double *report, cspmwm_results *results) {
    mwm_findings *findings = &division->findings;
    results->reach = report[REACH];
    findings->any_short = report[SHORT] > 0;
    if (findings->any_tied) return;
    findings->any_tied = report[TIED] > 0;
    findings->tied_count = results->tied_count;
}

bool mwm_csp_with_ghosts(mwm_division *division, mwm_ghosts *ghosts, const cspmwm_options *options,
                         cspmwm_crystal crystal, cspmwm_results *results) {
    division->findings = (mwm_findings){.bad_atom = SIZE_MAX};
    double report[REPORT] = {0};
    /* Void ghosts can cause any error. The halo will meet a real one again. */
    const bool evaluated =
        ghosts->system && !evaluate(division, options, crystal, ghosts->system, results, report);
    report[DOUBT] = evaluated ? ghosts->shortfall : INFINITY;
    report[LENGTH] = ghosts->length;
    mwm_max_over(&division->processes, report, REPORT);
    ghosts->length = report[LENGTH];
    if (mwm_min(report[REACH] * TIE_MARGIN, options->cutoff) > ghosts->range - report[DOUBT])
        return false;
    accept(division, report, results);
    return true;
}

static int by_value(const void *a, const void *b) {
    return MWM_ORDER(*(const double *)a, *(const double *)b);
}

/* The median over a few of the system's atoms. An error is left for the evaluation to meet. */
static cspmwm_status measure_reach(const cspmwm_system *system, size_t n, double *reach) {
    enum { SAMPLES = 9 };
    double reaches[SAMPLES] = {0};
    for (size_t k = 0; k < 3 * system->count; k++)
        if (!mwm_in_range(system->positions[k])) return CSPMWM_OK;
    mwm_tree tree = {0};
    cspmwm_status status = mwm_tree_build(&tree, system, 0);
    for (size_t k = 0; !status && system->count && k < SAMPLES; k++) {
        const size_t atom = mwm_mixed(k) % system->count;
        status = mwm_tree_search(&tree, system->positions + 3 * atom, (uint32_t)atom, n, INFINITY);
        const double *vectors = (const double *)tree.vectors.items;
        for (size_t m = 0; m < tree.vectors.count; m++)
            reaches[k] = mwm_max(reaches[k], mwm_norm(vectors + 3 * m));
    }
    mwm_tree_release(&tree);
    qsort(reaches, SAMPLES, sizeof *reaches, by_value);
    if (reaches[SAMPLES / 2] > 0) *reach = mwm_min(*reach, reaches[SAMPLES / 2]);
    return status == CSPMWM_ERROR_MEMORY ? status : CSPMWM_OK;
}

/* How far the n-th neighbour lies where the atoms are dense. The cell's mean density would put it
 * far too far if that is mostly vacuum, so it serves only where there are no atoms to go by. */
static cspmwm_status find_usual_reach(mwm_division *division, size_t n) {
    const double *edges = division->domain.shape.edges;
    const double volume = edges[0] * edges[4] * edges[8] / mwm_max(division->domain.atoms, 1);
    const cspmwm_system own = mwm_periodic_system(division);
    double reach = cbrt(0.5 * (double)n * volume);
    if (measure_reach(&own, n, &reach)) return CSPMWM_ERROR_MEMORY;
    reach = -reach;
    mwm_max_over(&division->processes, &reach, 1);
    division->usual_reach = -reach;
    division->depth = DEPTH_GROWTH * division->usual_reach;
    return CSPMWM_OK;
}

/* Whether a deeper halo could not bring any more neighbours. */
static bool has_seen_all(const mwm_division *division, double depth) {
    if (mwm_covers_all(division, depth)) return true;
    double any = 0;
    for (size_t point = 0; point < division->points.count && any == 0; point++)
        any = division->points.roles[point] & CSPMWM_NEIGHBOR;
    mwm_max_over(&division->processes, &any, 1);
    return any == 0;
}

static cspmwm_status try_depth(mwm_division *division, cspmwm_options options,
                               cspmwm_crystal crystal, double depth, cspmwm_results *results,
                               double *report) {
    mwm_points *points = &division->points;
    const mwm_box home = mwm_home_of(division);
    report[DOUBT] = !mwm_bring_home(&division->basis, &home, points->owned, points->positions,
                                    division->threads);
    mwm_halo halo = {0};
    const cspmwm_status status = mwm_halo_build(&halo, division, depth, "cutoff", points);
    mwm_halo_release(&halo);
    if (status) return status;
    /* This marks the atoms that are to look further. */
    if (depth < options.cutoff) options.fill = NAN;
    options.cutoff = depth;
    const cspmwm_system system = mwm_system_of(points);
    if (evaluate(division, &options, crystal, &system, results, report) != CSPMWM_ERROR_MEMORY)
        mwm_max_over(&division->processes, report, REPORT);
    return (cspmwm_status)report[STATUS];
}

/* Whether the halo has settled all atoms, or all but those that had better look for themselves. */
static bool is_deep_enough(const mwm_division *division, double depth, const double *report) {
    const double few = LONE_SHARE * division->domain.atoms / division->processes.count + 1;
    const bool saw_ties = report[SETTLED] * TIE_MARGIN + 2 * division->domain.rounding < depth;
    const bool only_lone = report[SHORT] <= few && depth >= SURFACE_DEPTH * division->usual_reach;
    return (saw_ties && (report[SHORT] == 0 || only_lone)) || has_seen_all(division, depth);
}

static cspmwm_status settle_lone_atoms(mwm_division *division, const cspmwm_options *options,
                                       cspmwm_crystal crystal, cspmwm_results *results,
                                       double *report) {
    const cspmwm_status status = mwm_csp_of_lone_atoms(division, options, crystal, results);
    if (status == CSPMWM_ERROR_MEMORY) return status;
    write_report(status, results, report);
    report[REACH] = mwm_max(report[REACH], report[SETTLED]);
    mwm_max_over(&division->processes, report, REPORT);
    return (cspmwm_status)report[STATUS];
}

static cspmwm_status deepen_halo(mwm_division *division, const cspmwm_options *options,
                                 cspmwm_crystal crystal, cspmwm_results *results, double *report) {
    const double cutoff = options->cutoff;
    if (division->depth == 0 &&
        find_usual_reach(division, mwm_neighbors_needed(crystal, options->n)))
        return CSPMWM_ERROR_MEMORY;
    double depth = mwm_min(division->depth, cutoff);
    division->search->rounding = division->domain.rounding;
    for (bool draw = !mwm_territories_fit(division);;) {
        cspmwm_status status =
            draw ? mwm_draw_territories(division, &division->points, depth) : CSPMWM_OK;
        if (!status) status = try_depth(division, *options, crystal, depth, results, report);
        if (status) return status;
        draw = report[DOUBT] > 0;
        if (draw) continue;
        if (depth == cutoff || is_deep_enough(division, depth, report)) break;
        depth = mwm_min(DEPTH_GROWTH * depth, cutoff);
    }
    /* The halo must not follow an atom that slowly flies away. */
    const double wanted =
        mwm_max(DEPTH_MARGIN * report[REACH], DEPTH_DECAY * mwm_min(division->depth, depth));
    if (report[REACH] > 0)
        division->depth =
            report[SHORT] > 0
                ? depth
                : mwm_min(wanted, mwm_max(depth, SURFACE_DEPTH * division->usual_reach));
    return report[SHORT] > 0 && depth < cutoff
               ? settle_lone_atoms(division, options, crystal, results, report)
               : CSPMWM_OK;
}

cspmwm_status mwm_csp_of_points(mwm_division *division, const cspmwm_options *options,
                                cspmwm_crystal crystal, cspmwm_results *results) {
    mwm_points *points = &division->points;
    double report[REPORT] = {0};
    cspmwm_status status = CSPMWM_OK;
    if (division->undivided) {
        /* The search makes its own images, and only for the atoms that need them. */
        const cspmwm_system system = mwm_periodic_system(division);
        status = evaluate(division, options, crystal, &system, results, report);
        if (!status) status = mwm_draw_territories(division, points, 0);
    } else {
        status = deepen_halo(division, options, crystal, results, report);
    }
    if (!status) accept(division, report, results);
    return status;
}

/* A process that is alone needs no copy and no halo, as the search makes its own images. Returns
 * false after an error, which the usual way will meet again and explain. */
static bool evaluate_alone(mwm_division *division, const cspmwm_options *options,
                           cspmwm_crystal crystal, const cspmwm_system *owned,
                           cspmwm_results *results) {
    cspmwm_system system = mwm_system_in(&division->domain.shape);
    system.count = owned->count;
    system.positions = owned->positions;
    system.roles = owned->roles;
    division->search->rounding = division->domain.rounding;
    double report[REPORT] = {0};
    if (evaluate(division, options, crystal, &system, results, report)) return false;
    accept(division, report, results);
    return true;
}

cspmwm_status mwm_divided_csp(mwm_division *division, const mwm_domain *domain,
                              const cspmwm_options *options, cspmwm_crystal crystal,
                              const cspmwm_system *owned, cspmwm_results *results) {
    cspmwm_status status = mwm_enter_domain(division, domain, options->threads);
    if (!status && division->processes.count == 1 &&
        evaluate_alone(division, options, crystal, owned, results))
        return CSPMWM_OK;
    if (!status)
        status = mwm_points_copy(&division->points, owned->count, owned->positions, owned->roles,
                                 division->threads);
    return status ? status : mwm_csp_of_points(division, options, crystal, results);
}
