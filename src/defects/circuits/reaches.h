/* How far the search for lines looks, in units of d. */
#ifndef MWM_DEFECTS_REACHES_H
#define MWM_DEFECTS_REACHES_H

#define MWM_MESH_STEP 0.8123 /* not round, so that no cell lies between two numbers of steps */
#define MWM_SEED_REACH 1.4   /* from a damaged atom to the middle of a cell that is examined */
#define MWM_NODE_REACH 3.4   /* from a node to its good atom */
#define MWM_WALK_REACH 7.0   /* from the middle of an edge to the atoms of its walk */

/* MWM_FITTED_DEPTH must hold what decides a face. From the middle of a cell, that of an edge lies
 * within 0.85: SEED + 0.85 + WALK = 9.25. */

#endif
