/* What the search for crossings asks of a cloud; compiled once per instruction set. */
#ifndef MWM_DEFECTS_CLOUD_KERNELS_H
#define MWM_DEFECTS_CLOUD_KERNELS_H

#include "base/isa.h"
#include "neighbors/cloud.h"

enum { MWM_CORNERS = 8 };

typedef struct {
    float x[3][MWM_CORNERS];
} mwm_corners;

/* Lengths are in d, from the cloud's centre. */
typedef struct {
    /* The place of the atom nearest to each corner, or the count if none lies within reach. */
    void (*nearest_to_corners)(const mwm_cloud *cloud, const mwm_corners *corners, double reach,
                               uint32_t places[MWM_CORNERS]);
    /* The same for the centre, among the atoms whose tags have all these bits set as `wanted`. */
    size_t (*nearest_with)(const mwm_cloud *cloud, unsigned bits, unsigned wanted);
    /* The middle of the damage, where atoms count by the share of their bonds that they lack. */
    void (*find_core)(const mwm_cloud *cloud, double core[3]);
} mwm_cloud_kernels;

extern const mwm_cloud_kernels MWM_FOR_EACH_ISA(mwm_cloud_kernels);

#endif
