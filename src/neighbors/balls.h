/* Finds the points in any ball, for steps whose radius differs from one centre to the next. */
#ifndef MWM_NEIGHBORS_BALLS_H
#define MWM_NEIGHBORS_BALLS_H

#include "ball_kernels.h"

/* Sorts the system's neighbours into cells. It must be open, and its positions must stay. */
cspmwm_status mwm_balls_build(mwm_balls *balls, const cspmwm_system *system, double width);
/* Replaces the hits. False if memory ran out. */
bool mwm_ball(const mwm_balls *balls, const double center[3], double radius, mwm_hits *hits);
bool mwm_ball_is_empty(const mwm_balls *balls, const double center[3], double radius);
/* Replaces the cloud's points by those within a radius, in the index's unit, that have at least
 * this tag. False if memory ran out. */
bool mwm_ball_cloud(const mwm_balls *balls, const double center[3], double radius,
                    unsigned least_tag, mwm_cloud *cloud);
/* The same index with a tag for each point. It borrows from the first, and is released too. */
cspmwm_status mwm_tag_balls(const mwm_balls *balls, const uint8_t *tags, mwm_balls *tagged);
void mwm_balls_release(mwm_balls *balls);

#endif
