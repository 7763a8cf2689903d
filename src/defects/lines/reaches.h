/* How far the search for lines looks, in units of d. */
#ifndef MWM_DEFECTS_REACHES_H
#define MWM_DEFECTS_REACHES_H

#define MWM_MESH_STEP 0.8123 /* not round, so that no cell lies between two numbers of steps */
#define MWM_SEED_REACH 1.4   /* from a damaged atom to the middle of a cell that is examined */
#define MWM_NODE_REACH 3.4   /* from a node to its good atom */
#define MWM_WALK_REACH 5.0   /* from the middle of an edge to the atoms of its walk */

/* MWM_SCENE_DEPTH must hold what decides a face. From the middle of a cell, an edge's lies within
 * 0.85 and a node within 1.05. A walk needs the shells of its atoms, and a node's atom those of its
 * neighbours, which lie within 1.4:
 *   SEED + 0.85 + WALK + SHELL = 8.8, and SEED + 1.05 + NODE + 1.4 + SHELL = 8.8. */

#endif
