/* Fits the crystal's shell to atoms. */
#ifndef MWM_DEFECTS_LOCAL_LATTICES_H
#define MWM_DEFECTS_LOCAL_LATTICES_H

#include "neighbors/search.h"
#include "scene.h"

/* locals: one for each point of the scene. Only those within MWM_LATTICE_REACH of a flagged atom
 * are sure to be set. Needs the scene's balls. */
cspmwm_status mwm_fit_local_lattices(mwm_search *search, const mwm_scene *scene,
                                     const uint8_t *flags, mwm_local_lattice *locals);

/* Tries each crystal on a sample of the first `owned` atoms. votes: [CSPMWM_DIAMOND + 1], to which
 * it adds the atoms that fit each best, or none. Processes that share a system add theirs up. */
cspmwm_status mwm_vote_on_crystal(mwm_search *search, const cspmwm_system *system, size_t owned,
                                  double cutoff, double *votes);
/* One that has far more votes than the given one, or none. */
cspmwm_crystal mwm_likelier_crystal(cspmwm_crystal given, const double *votes);

#endif
