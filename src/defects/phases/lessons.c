/* Learns the structures of the atoms that repeat, but fit none that is known.
 *
 * Probes are drawn among the atoms that have no calm atom nearby: they fit nothing, or only
 * roughly, or lie among faults. Each owner learns a cell around its
 * own, and all processes then choose among those alike. A melt costs a fixed time. */
#include "lessons.h"

#include "learning/periods.h"
#include "learning/setting.h"
#include "learning/space_group.h"
#include "likeness.h"
#include "probes.h"
#include "structures/known.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_UNEXPLAINED = 200, FEWEST_VOTES = 2, FEWEST_OPERATIONS = 4, SMALLEST_SUPERCELL = 16 };
/* So many are drawn, and a share, so that a nucleus is found in a melt of any size. Most lie in
 * boundaries and are dropped. The first few settle a sample that is all one crystal. The others may
 * cost as much as a tenth of what fitting a melt does. */
enum { DRAWN = 200, FIRST_PROBES = 4, FEWEST_PROBES = 8, ATOMS_PER_PROBE = 4000 };
#define DRAWN_SHARE 0.015
/* In d. A polytype must repeat through 14 layers. A boundary beside the column does not matter. */
#define POLYTYPE_DEPTH 11.0
#define COLUMN 2.0
#define CLEAR_OF_CALM 2.937 /* in d, and on no shell; within this ... */
#define FEW_CALM 0.05       /* ... no more of the atoms may be calm */

/* What one probe has found. */
typedef struct {
    int64_t probe;
    enum {
        NOTHING,
        UNUSABLE,
        FAULTED,
        KNOWN,
        NEW
    } state; /* the third has layers that do not repeat */
    bool is_polytype;
    int operations;
    double scatter;
    mwm_learned_cell cell;
} lesson;
typedef MWM_ARRAY(lesson) lesson_list;

/* Good atoms that are not inner lie among faults. Only if they are many is a polytype looked for.
 */
static bool is_full_of_faults(const mwm_fits *fits) {
    double among_faults = 0;
    for (int number = 1; number < CSPMWM_PHASES; number++)
        among_faults += fits->totals[number].good - fits->totals[number].inner;
    return 4 * among_faults > fits->atoms;
}

bool mwm_has_unexplained(const mwm_fits *fits) {
    double left = fits->atoms;
    for (int number = 1; number < fits->known->end; number++) left -= fits->totals[number].calm;
    return left >= FEWEST_UNEXPLAINED || 4 * left > fits->atoms || is_full_of_faults(fits);
}

static bool is_hot(const mwm_fits *fits, int structure) {
    return structure < CSPMWM_PHASES && fits->looseness[structure] > 1;
}

/* Where probes are drawn. A crystal that seems hot may be a cold one that a built-in structure
 * nearly fits. */
typedef enum { ANYWHERE, IN_DISORDER, ALSO_IN_FAULTS, IN_HOT } place;

static bool is_explained(const mwm_fits *fits, place where, size_t point) {
    return fits->calm[point] && (where == IN_DISORDER || fits->inner[point]);
}

static bool may_be_drawn(const mwm_fits *fits, place where, size_t atom) {
    if (where == ANYWHERE || where == IN_HOT)
        return where == ANYWHERE || is_hot(fits, fits->inner[atom]);
    bool any = is_explained(fits, where, atom);
    for (int k = 0; k < fits->width && !any; k++)
        any = is_explained(fits, where, mwm_fit_of(fits, atom)->bonds[k]);
    return !any;
}

static bool drop_those_by_crystal(const mwm_frame *frame, const mwm_fits *fits, place where,
                                  mwm_probes *probes) {
    mwm_hits hits = {0};
    size_t kept = 0;
    bool done = true;
    for (size_t k = 0; done && k < probes->count; k++) {
        done = mwm_ball(&frame->balls, mwm_position(frame, probes->items[k].atom),
                        CLEAR_OF_CALM * frame->spacing, &hits);
        double calm = 0;
        for (size_t m = 0; m < hits.count; m++)
            calm += is_explained(fits, where, mwm_bonded_point(frame, hits.items[m].point));
        if (calm > FEW_CALM * (double)hits.count) continue;
        if (where == IN_DISORDER) mwm_favour_order(frame, &hits, &probes->items[k]);
        probes->items[kept++] = probes->items[k];
    }
    probes->count = kept;
    MWM_CLEAR(&hits);
    return done;
}

static cspmwm_status draw(mwm_division *division, mwm_frame *frame, const mwm_fits *fits,
                          place where, mwm_probes *probes) {
    uint8_t *marks = malloc(frame->owned + 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < frame->owned; atom++)
        marks[atom] = mwm_is_neighbor(frame, atom) && may_be_drawn(fits, where, atom);
    const bool sifts = where == IN_DISORDER || where == ALSO_IN_FAULTS;
    cspmwm_status status = mwm_draw_probes(frame, marks, sifts ? DRAWN : 4 * FIRST_PROBES,
                                           where == IN_DISORDER ? DRAWN_SHARE : 0, probes);
    free(marks);
    if (!status && (probes->count || !frame->wraps)) status = mwm_index_frame(division, frame);
    if (!status && sifts && !drop_those_by_crystal(frame, fits, where, probes))
        status = CSPMWM_ERROR_MEMORY;
    return status ? status : mwm_share_probes(frame, probes);
}

/* Whether the layers of the two shortest periods go on through all of the ball. */
static bool is_in_layers(const mwm_prober *prober) {
    mwm_matrix cell = prober->motif.cell;
    memcpy(cell.row[2], cell.row[0], sizeof *cell.row);
    return mwm_depth_of_stacking(&prober->ball, &cell, COLUMN) >= POLYTYPE_DEPTH &&
           mwm_depth_of_stacking(&prober->ball, &cell, prober->ball.radius) > 0;
}

/* Of a probe that has found a motif. False if memory ran out. */
static bool make_lesson(const mwm_frame *frame, uint32_t atom, mwm_prober *prober, lesson *found) {
    mwm_motif motif = prober->motif;
    found->scatter = motif.scatter;
    found->operations = mwm_symmetrize(&motif);
    /* A small periodic box repeats whatever it holds, even a melt or a crystal with a defect. Only
     * symmetry can tell the first, and the second has more atoms than most unit cells. */
    const bool is_whole_box = 2 * motif.count > frame->division->domain.atoms;
    if (found->operations < (is_whole_box ? FEWEST_OPERATIONS : 1) ||
        (is_whole_box && frame->division->domain.atoms > SMALLEST_SUPERCELL)) {
        found->state = NOTHING;
        return true;
    }
    mwm_set_cell(&motif, prober->ball.spacing, &found->cell);
    mwm_likeness likeness = MWM_UNLIKE;
    if (mwm_compare_cell(frame->division->structures, 1, frame->balls.isa, &found->cell, &likeness))
        return false;
    found->state = likeness == MWM_KNOWN ? KNOWN : NEW;
    found->is_polytype |= likeness == MWM_POLYTYPE;
    if (found->state == KNOWN || !found->is_polytype) return true;
    if (!mwm_widen_probe(frame, atom, prober)) return false;
    const double depth = mwm_depth_of_stacking(&prober->ball, &prober->motif.cell, COLUMN);
    if (depth < POLYTYPE_DEPTH) found->state = depth > 0 ? NOTHING : UNUSABLE;
    return true;
}

static bool examine_one(const mwm_frame *frame, uint32_t atom, mwm_prober *prober, lesson *found) {
    if (!mwm_examine_probe(frame, atom, prober)) return false;
    found->state = prober->repetition == MWM_NO_MOTIF ? UNUSABLE : NOTHING;
    if (prober->repetition == MWM_MOTIF_FOUND && !make_lesson(frame, atom, prober, found))
        return false;
    if ((found->state == UNUSABLE || prober->repetition == MWM_SOME_PERIODS) &&
        is_in_layers(prober))
        found->state = FAULTED;
    return true;
}

/* Appends the lessons of all processes. */
static cspmwm_status examine(const mwm_frame *frame, const mwm_fits *fits, const mwm_probes *probes,
                             size_t begin, size_t end, lesson_list *lessons) {
    lesson_list own = {0};
    mwm_prober prober = {0};
    bool done = true;
    for (size_t k = begin; done && k < end; k++) {
        if (probes->items[k].rank != frame->halo.processes->rank) continue;
        const uint32_t atom = probes->items[k].atom;
        lesson found = {.probe = (int64_t)k,
                        .is_polytype = fits && fits->calm[atom] && !fits->inner[atom]};
        done = examine_one(frame, atom, &prober, &found) &&
               (found.state == NOTHING || MWM_PUSH(&own, found));
    }
    mwm_prober_release(&prober);
    done = done && !MWM_SHARE(frame->halo.processes, &own) && MWM_ABSORB(lessons, &own);
    MWM_CLEAR(&own);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* Noise can double a cell or hide a symmetry, but not the reverse. */
static int simplest_first(const void *first, const void *second) {
    const lesson *a = first, *b = second;
    return a->cell.site_count != b->cell.site_count
               ? MWM_ORDER(a->cell.site_count, b->cell.site_count)
           : a->operations != b->operations ? MWM_ORDER(b->operations, a->operations)
           : a->scatter != b->scatter       ? MWM_ORDER(a->scatter, b->scatter)
                                            : MWM_ORDER(a->probe, b->probe);
}

/* Faults that lie at random repeat here and there, so a polytype needs a good part of all who can
 * tell. Those near a dislocation see no repeat either. */
static size_t votes_needed(const lesson_list *lessons, const lesson *first, place where,
                           size_t probes) {
    size_t stackings = 0;
    for (size_t k = 0; k < lessons->count; k++)
        stackings += (lessons->items[k].is_polytype && lessons->items[k].state == NEW) ||
                     lessons->items[k].state == FAULTED;
    const size_t fewest =
        where == ANYWHERE ? FIRST_PROBES - !first->is_polytype : FEWEST_VOTES + first->is_polytype;
    return (size_t)mwm_max((double)(probes < fewest ? probes : fewest),
                           first->is_polytype ? ceil(0.4 * (double)stackings) : 0);
}

/* Adds a lesson's structure if enough of those after it agree, and marks all that it explains. */
static cspmwm_status judge(const mwm_division *division, size_t needed, lesson *first,
                           lesson *end) {
    mwm_structures *known = division->structures;
    cspmwm_status status = mwm_add_structure(known, &first->cell);
    if (status) {
        first->state = UNUSABLE;
        return status == CSPMWM_ERROR_MEMORY ? status : CSPMWM_OK;
    }
    bool is_like[MWM_MOST_PROBES] = {true};
    size_t votes = 1;
    for (lesson *other = first + 1; !status && other < end; other++) {
        mwm_likeness likeness = MWM_UNLIKE;
        if (other->state == NEW)
            status = mwm_compare_cell(known, known->end - 1, division->search->isa, &other->cell,
                                      &likeness);
        is_like[other - first] = likeness == MWM_KNOWN;
        votes += likeness == MWM_KNOWN && other->cell.site_count == first->cell.site_count;
    }
    if (votes < needed) mwm_forget_structures(known, known->end - 1);
    for (lesson *other = first; votes >= needed && other < end; other++)
        if (is_like[other - first]) other->state = KNOWN;
    return status;
}

static size_t count_in(const lesson_list *lessons, unsigned state) {
    size_t count = 0;
    for (size_t k = 0; k < lessons->count; k++) count += lessons->items[k].state == state;
    return count;
}

static double probes_for(const mwm_fits *fits, place where) {
    return where == IN_DISORDER ? FEWEST_PROBES + fits->atoms / ATOMS_PER_PROBE
           : where == IN_HOT    ? FEWEST_PROBES
           : where == ANYWHERE  ? FIRST_PROBES
                                : MWM_MOST_PROBES;
}

static cspmwm_status learn(mwm_division *division, mwm_frame *frame, const mwm_fits *fits,
                           place where, bool *has_failed) {
    mwm_probes probes = {0};
    lesson_list lessons = {0};
    const int before = division->structures->end;
    cspmwm_status status = draw(division, frame, fits, where, &probes);
    if (!status && probes.count) status = mwm_type_frame(division, frame);
    const size_t most =
        (size_t)mwm_min(mwm_min(probes_for(fits, where), MWM_MOST_PROBES), (double)probes.count);
    size_t done = 0;
    /* Once most probes find what is known, the atoms are only too hot for it. */
    while (!status && done < most && division->structures->end == before &&
           2 * count_in(&lessons, KNOWN) < done + !done) {
        const size_t few = where == IN_HOT ? FEWEST_VOTES : FIRST_PROBES,
                     end = done || most < few || where == ALSO_IN_FAULTS ? most : few;
        status = examine(frame, fits, &probes, done, end, &lessons);
        done = end;
        MWM_SORT(&lessons, simplest_first);
        for (size_t k = 0; !status && k < lessons.count; k++)
            if (lessons.items[k].state == NEW)
                status = judge(division, votes_needed(&lessons, lessons.items + k, where, done),
                               lessons.items + k, lessons.items + lessons.count);
    }
    *has_failed =
        division->structures->end == before &&
        2 * (lessons.count - count_in(&lessons, KNOWN) - count_in(&lessons, FAULTED)) > done;
    MWM_CLEAR(&probes);
    MWM_CLEAR(&lessons);
    return status;
}

cspmwm_status mwm_learn_structures(mwm_division *division, mwm_frame *frame, const mwm_fits *fits,
                                   bool *has_failed) {
    const int before = division->structures->end;
    const cspmwm_status status = learn(division, frame, fits,
                                       !fits                     ? ANYWHERE
                                       : is_full_of_faults(fits) ? ALSO_IN_FAULTS
                                                                 : IN_DISORDER,
                                       has_failed);
    double good = 0;
    bool any_hot = false;
    for (int number = 1; fits && number < before; number++) {
        good += fits->totals[number].good;
        any_hot |= is_hot(fits, number);
    }
    /* Probes near a defect fail too, so it is worth telling only of a whole sample. */
    *has_failed &= !fits || 10 * good < fits->atoms;
    return status || !any_hot || division->structures->end > before
               ? status
               : learn(division, frame, fits, IN_HOT, &(bool){false});
}
