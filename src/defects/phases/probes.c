/* Draws the atoms around which structures and orders are learned. */
#include "probes.h"

#include "defects/frame/lots.h"

/* In d. Any structure that may be learned has a period within this, so a melt needs no more. */
#define FIRST_RADIUS 4.3
#define OPPOSITE 0.2F /* in d, and to within this */

cspmwm_status mwm_draw_probes(const mwm_frame *frame, const uint8_t *marks, double wanted,
                              double share, mwm_probes *probes) {
    const mwm_processes *processes = frame->halo.processes;
    const size_t owned = frame->owned;
    uint32_t own = 0;
    for (size_t atom = 0; atom < owned; atom++) own += marks[atom] != 0;
    double all = own;
    mwm_sum_over(processes, &all, 1);
    const mwm_lots lots = mwm_lots_of(frame->division, frame->atoms);
    for (size_t atom = 0; (atom = mwm_next_set(marks, atom, owned)) < owned; atom++) {
        const mwm_probe probe = {mwm_lot_of(&lots, atom), processes->rank, (uint32_t)atom};
        if ((probe.lot - share) * all < wanted && !MWM_PUSH(probes, probe))
            return CSPMWM_ERROR_MEMORY;
    }
    return CSPMWM_OK;
}

/* Each period gives two atoms that lie straight opposite each other. A melt has few such. */
void mwm_favour_order(const mwm_frame *frame, const mwm_hits *around, mwm_probe *probe) {
    enum { MOST = 256 };
    float x[3][MOST];
    size_t count = 0;
    for (size_t k = 0; k < around->count && count < MOST; k++) {
        double r[3];
        mwm_subtract(mwm_position(frame, around->items[k].point), mwm_position(frame, probe->atom),
                     r);
        for (int d = 0; d < 3; d++) x[d][count] = (float)(r[d] / frame->spacing);
        count += around->items[k].point != probe->atom;
    }
    int pairs = 0;
    for (size_t first = 0; count < MOST && first < count; first++)
        for (size_t k = first + 1; k < count; k++) {
            const float u = x[0][k] + x[0][first], v = x[1][k] + x[1][first],
                        w = x[2][k] + x[2][first];
            pairs += u * u + v * v + w * w < OPPOSITE * OPPOSITE;
        }
    probe->lot -= pairs;
}

static int by_lot(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_probe *)a)->lot, ((const mwm_probe *)b)->lot);
}

cspmwm_status mwm_share_probes(const mwm_frame *frame, mwm_probes *probes) {
    MWM_SORT(probes, by_lot);
    if (probes->count > MWM_MOST_PROBES) probes->count = MWM_MOST_PROBES;
    const cspmwm_status status = MWM_SHARE(frame->halo.processes, probes);
    MWM_SORT(probes, by_lot);
    return status;
}

/* The vectors are rounded, and so is the radius, since their last digits differ with the processes.
 */
static bool gather(const mwm_frame *frame, uint32_t atom, double radius, mwm_prober *p) {
    const double *center = mwm_position(frame, atom);
    int exponent = 0;
    (void)frexp(frame->spacing * 1.0137, &exponent);
    const double step = ldexp(1, exponent - 20);
    p->ball.radius = mwm_round(radius * frame->spacing / (1024 * step) - 0.5137) * 1024 * step;
    if (!mwm_ball(&frame->balls, center, p->ball.radius, &p->hits) ||
        !MWM_MAKE_ROOM(&p->ball.atoms, p->hits.count))
        return false;
    p->ball.atoms.count = p->hits.count;
    for (size_t k = 0; k < p->hits.count; k++) {
        const size_t point = p->hits.items[k].point;
        mwm_ball_atom *own = &p->ball.atoms.items[k];
        own->type = frame->types[point];
        for (int d = 0; d < 3; d++)
            own->x[d] = step * mwm_round((mwm_position(frame, point)[d] - center[d]) / step);
    }
    return mwm_sort_probe_ball(&p->ball);
}

bool mwm_examine_probe(const mwm_frame *frame, uint32_t atom, mwm_prober *p) {
    p->repetition = MWM_SOME_PERIODS;
    for (int is_widest = 0; is_widest < 2 && p->repetition == MWM_SOME_PERIODS; is_widest++) {
        if (!gather(frame, atom, is_widest ? MWM_BALL_DEPTH : FIRST_RADIUS, p)) return false;
        p->repetition = mwm_find_motif(&p->ball, is_widest, &p->motif);
    }
    return true;
}

bool mwm_widen_probe(const mwm_frame *frame, uint32_t atom, mwm_prober *prober) {
    return gather(frame, atom, MWM_BALL_DEPTH, prober);
}

void mwm_prober_release(mwm_prober *prober) {
    MWM_CLEAR(&prober->hits);
    mwm_probe_ball_release(&prober->ball);
}
