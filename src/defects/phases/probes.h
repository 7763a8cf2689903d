/* Draws the atoms around which structures and orders are learned. */
#ifndef MWM_DEFECTS_PROBES_H
#define MWM_DEFECTS_PROBES_H

#include "defects/frame/frame.h"
#include "learning/motif.h"

enum { MWM_MOST_PROBES = 48 }; /* that a process shares */

typedef struct {
    double lot;
    int rank;
    uint32_t atom;
} mwm_probe;
typedef MWM_ARRAY(mwm_probe) mwm_probes;

/* Collective. Appends some of the owned atoms that are marked: over all processes, about so many,
 * and a share of those. */
cspmwm_status mwm_draw_probes(const mwm_frame *frame, const uint8_t *marks, double wanted,
                              double share, mwm_probes *probes);
/* Makes its lot lower, the more the atoms around it look like a crystal of any structure. */
void mwm_favour_order(const mwm_frame *frame, const mwm_hits *around, mwm_probe *probe);
/* Collective. Replaces them by those of all processes, by their lots. */
cspmwm_status mwm_share_probes(const mwm_frame *frame, mwm_probes *probes);

/* One thread's. Zero-initialise. */
typedef struct {
    mwm_hits hits;
    mwm_probe_ball ball; /* its spacing is real */
    mwm_motif motif;
    mwm_repetition repetition;
} mwm_prober;

/* Looks for a motif around an owned atom. The frame must be typed. False if memory ran out. */
bool mwm_examine_probe(const mwm_frame *frame, uint32_t atom, mwm_prober *prober);
/* Gives it the widest ball, which has the same d. */
bool mwm_widen_probe(const mwm_frame *frame, uint32_t atom, mwm_prober *prober);
void mwm_prober_release(mwm_prober *prober);

#endif
