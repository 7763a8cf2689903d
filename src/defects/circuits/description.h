/* What the atoms around a pierced face tell of the line there. */
#ifndef MWM_DEFECTS_DESCRIPTION_H
#define MWM_DEFECTS_DESCRIPTION_H

#include "defects/grains/spreading.h"
#include "walk.h"

/* A point's mark is its cspmwm_kind, with these bits. An image has the last only if the cells
 * around it are examined where it is owned. */
enum {
    MWM_KIND_BITS = 0x0f,
    MWM_IN_GROUP = 0x10,
    MWM_EXPLAINED = 0x20,
    MWM_DAMAGED_ATOM = 0x40,
    MWM_BEARS_LINES = 0x80 /* it is a flagged centre */
};

/* A piece of line that enters a cell through its low face along one axis. */
typedef struct {
    int64_t cell[3]; /* wrapped */
    uint8_t axis;
    uint8_t structure;          /* of the crystal around ... */
    float unit;                 /* ... and the length of its unit there */
    bool outside;               /* it has no atom close by */
    uint32_t grain;             /* the only one nearby, as a row from 1; or 0 */
    int rank;                   /* that found it ... */
    double place[3];            /* ... and the middle of the face, among that rank's points */
    double core[3];             /* from there to the middle of the core */
    double burgers[3];          /* along the structure's axes, and in its unit */
    mwm_quaternion orientation; /* the mean of the crystal around */
} mwm_crossing;
typedef MWM_ARRAY(mwm_crossing) mwm_crossings;

/* What the search for lines goes by. */
typedef struct {
    const mwm_crystal *crystal;
    const uint8_t *marks; /* of all points */
    const mwm_grain_map *grains;
} mwm_marked_crystal;

/* Completes a crossing that has its place, and its b along the axes of a point nearby. Gives b
 * along those of the nearest atom of the crystal itself, and not of a fault. False if there is no
 * way to one, or the face lies outside the group. around: the atoms within MWM_NODE_REACH. */
bool mwm_describe_crossing(const mwm_marked_crystal *marked, const mwm_cloud *around,
                           mwm_walker *walker, size_t point, mwm_crossing *crossing);

#endif
