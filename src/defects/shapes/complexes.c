/* Joins the point defects into complexes, and gives each its shape.
 *
 * Vacancies join up to second neighbours, and interstitials up to third. Inside a loop no atom
 * marks a site, so all that it holds are joined. */
#include "complexes.h"

#include "domains/periodic_balls.h"
#include "loops.h"

/* In d: how far a loop's points may lie beyond its lines, and off its plane. */
#define BEYOND_LINES 1.5
#define OFF_PLANE 3.0
#define PARALLEL 0.9       /* the least mean squared cosine of a bundle's axes */
#define ALONG_VECTOR 0.966 /* the cosine of 15 degrees */

typedef struct {
    const mwm_frame *frame;
    const mwm_grains *grains;
    mwm_point_defect *points;
    mwm_vectors wrapped;
    mwm_periodic_balls balls;
    /* Of the complex that is being made. */
    mwm_indices members;
    mwm_vectors positions; /* of the images that hang together */
    MWM_ARRAY(mwm_complex) all;
} job;

static bool take(job *j, uint32_t point, const double near[3]) {
    mwm_point_defect *own = &j->points[point];
    double x[3] = {own->position[0], own->position[1], own->position[2]};
    mwm_wrap(&j->frame->cell, near, x);
    own->complex = (int64_t)j->all.count + 1;
    return MWM_PUSH(&j->members, point) && mwm_push_vector(&j->positions, x);
}

static bool spread(job *j) {
    for (size_t next = 0; next < j->members.count; next++) {
        const mwm_point_defect *from = &j->points[j->members.items[next]];
        const double *own = j->positions.items[next], x[3] = {own[0], own[1], own[2]};
        if (mwm_periodic_ball(&j->balls, x, from->form.link)) return false;
        for (size_t k = 0; k < j->balls.hits.count; k++) {
            const mwm_hit *hit = &j->balls.hits.items[k];
            const mwm_point_defect *to = &j->points[hit->point];
            if (!to->complex && to->sign == from->sign && sqrt(hit->square) < to->form.link &&
                !take(j, (uint32_t)hit->point, x))
                return false;
        }
    }
    return true;
}

static const mwm_grain *grain_with(const mwm_grains *grains, int64_t id) {
    return grains->count ? bsearch(&id, grains->grains, grains->count, sizeof *grains->grains,
                                   mwm_by_first_number)
                         : NULL;
}

/* The family whose b lies along a direction. A loop's is longer than a gliding partial's, and any
 * other's is a period of the crystal. */
static int64_t family_along(const job *j, const mwm_grain *grain, bool is_loop,
                            const double direction[3]) {
    const mwm_structure *structure = j->frame->division->structures->all[grain->phase];
    const double *q = grain->orientation;
    double own[3], best = ALONG_VECTOR;
    mwm_turn((mwm_quaternion){{q[0], -q[1], -q[2], -q[3]}}, direction, own);
    mwm_make_unit(own);
    int64_t found = CSPMWM_FAMILY_OTHER;
    for (const mwm_family *family = structure->is.families; family->family; family++) {
        const double length = mwm_norm(family->example);
        const bool may_be = is_loop ? length > structure->is.partial + MWM_EXACTLY
                                    : mwm_site_near(&structure->is, &structure->to_cell,
                                                    family->example, MWM_EXACTLY) == 0;
        for (int k = 0; may_be && k < structure->symmetry.count; k++) {
            double b[3];
            mwm_turn(structure->symmetry.all[k], family->example, b);
            if (fabs(mwm_dot(b, own)) <= best * length) continue;
            best = fabs(mwm_dot(b, own)) / length;
            found = family->family;
        }
    }
    return found;
}

static bool has_stair_rods(const job *j, int64_t id) {
    const mwm_grain *grain = grain_with(j->grains, id);
    if (!grain) return false;
    const mwm_family *family = j->frame->division->structures->all[grain->phase]->is.families;
    while (family->family && family->family != CSPMWM_FAMILY_STAIR_ROD) family++;
    return family->family;
}

/* Of one that no lines enclose, by the forms of its points. */
static void set_shape(const job *j, mwm_complex *complex) {
    size_t forms[CSPMWM_SHAPES] = {0};
    const size_t size = j->members.count;
    mwm_matrix axes = {{{0}}};
    for (size_t k = 0; k < size; k++) {
        const mwm_point_form *form = &j->points[j->members.items[k]].form;
        const double axis[3] = {form->axis[0], form->axis[1], form->axis[2]};
        forms[form->shape]++;
        mwm_add_outer(&axes, 1 / (double)size, axis, axis);
    }
    double axis[3], along[3];
    mwm_main_direction(&axes, axis);
    mwm_apply(&axes, axis, along);
    const bool is_parallel = mwm_dot(along, axis) >= PARALLEL;
    if (forms[CSPMWM_SHAPE_C15])
        complex->shape = CSPMWM_SHAPE_C15;
    else if (size == 1)
        complex->shape =
            complex->vacancies ? CSPMWM_SHAPE_POINT : j->points[j->members.items[0]].form.shape;
    else if (!complex->vacancies)
        complex->shape = is_parallel ? CSPMWM_SHAPE_BUNDLE : CSPMWM_SHAPE_OTHER;
    else if (2 * forms[CSPMWM_SHAPE_POINT] > size)
        complex->shape = CSPMWM_SHAPE_VOID;
    else /* Too small for its edges to be lines. */
        complex->shape = size > 2 && has_stair_rods(j, complex->grain) ? CSPMWM_SHAPE_TETRAHEDRON
                                                                       : CSPMWM_SHAPE_OTHER;
    for (int d = 0; is_parallel && d < 3; d++) complex->axis[d] = axis[d];
}

/* loop: around it, or NULL. */
static bool finish(job *j, const mwm_loop *loop) {
    if (!spread(j)) return false;
    const mwm_division *division = j->frame->division;
    const size_t size = j->members.count;
    mwm_complex complex = {.id = (int64_t)j->all.count + 1};
    for (size_t k = 0; k < size; k++) {
        const mwm_point_defect *point = &j->points[j->members.items[k]];
        ++*(point->sign < 0 ? &complex.vacancies : &complex.interstitials);
        mwm_add_scaled(complex.center, 1 / (double)size, j->positions.items[k]);
        if (point->grain > complex.grain) complex.grain = point->grain;
    }
    mwm_wrap(&division->cell, division->middle, complex.center);
    if (loop) {
        for (int d = 0; d < 3; d++) complex.axis[d] = loop->normal[d];
        complex.shape = loop->shape;
        complex.grain = loop->line->grain;
    } else {
        set_shape(j, &complex);
    }
    const mwm_grain *grain = grain_with(j->grains, complex.grain);
    if (loop && !loop->has_several_vectors)
        complex.family = loop->line->family;
    else if (grain && mwm_norm(complex.axis) > 0)
        complex.family = family_along(j, grain, loop != NULL, loop ? loop->burgers : complex.axis);
    j->members.count = j->positions.count = 0;
    return MWM_PUSH(&j->all, complex);
}

static bool is_in_loop(const job *j, const mwm_loop *loop, const mwm_point_defect *point) {
    double x[3];
    mwm_vector_to(&j->frame->cell, loop->center, point->position, x);
    return !point->complex && point->form.has_slipped &&
           fabs(mwm_dot(x, loop->normal)) < loop->thickness + OFF_PLANE * j->frame->spacing;
}

/* With the points of the commoner sign. A loop that only glides has none. */
static bool fill_loop(job *j, const mwm_loop *loop) {
    if (mwm_periodic_ball(&j->balls, loop->center, loop->radius + BEYOND_LINES * j->frame->spacing))
        return false;
    const mwm_hits *hits = &j->balls.hits;
    int64_t net = 0;
    for (size_t k = 0; k < hits->count; k++) {
        const mwm_point_defect *point = &j->points[hits->items[k].point];
        if (is_in_loop(j, loop, point)) net += point->sign;
    }
    for (size_t k = 0; k < hits->count; k++) {
        const mwm_point_defect *point = &j->points[hits->items[k].point];
        if (point->sign * net > 0 && is_in_loop(j, loop, point) &&
            !take(j, (uint32_t)hits->items[k].point, loop->center))
            return false;
    }
    return !net || finish(j, loop);
}

cspmwm_status mwm_list_complexes(const mwm_frame *frame, mwm_detection *found) {
    const size_t count = found->points.count;
    job j = {.frame = frame, .grains = &found->grains.table, .points = found->points.points};
    mwm_loops loops = {0};
    bool done = true;
    for (size_t k = 0; done && k < count; k++)
        done = mwm_push_vector(&j.wrapped, j.points[k].position);
    done = done && mwm_find_loops(&found->lines, &frame->cell, &loops) &&
           !mwm_periodic_balls_build(&j.balls, &frame->cell, count, j.wrapped.items[0],
                                     4 * frame->spacing);
    for (size_t k = 0; done && k < loops.count; k++) done = fill_loop(&j, &loops.items[k]);
    for (uint32_t k = 0; done && k < count; k++)
        if (!j.points[k].complex) done = take(&j, k, j.points[k].position) && finish(&j, NULL);
    for (size_t k = 0; k < j.all.count; k++)
        found->totals.loops += j.all.items[k].shape == CSPMWM_SHAPE_LOOP;
    found->totals.complexes = (double)j.all.count;
    found->complexes = MWM_TAKE(&j.all);
    MWM_CLEAR(&loops);
    MWM_CLEAR(&j.wrapped);
    MWM_CLEAR(&j.members);
    MWM_CLEAR(&j.positions);
    mwm_periodic_balls_release(&j.balls);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
