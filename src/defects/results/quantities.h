/* The one list of results. See also cspmwm_host.h. */
#ifndef MWM_DEFECTS_QUANTITIES_H
#define MWM_DEFECTS_QUANTITIES_H

#include "detection.h"

/* A quantity's `array`, if its field lies in the detection itself. */
enum { MWM_IN_DETECTION = UINT16_MAX };

size_t mwm_rows_in(const mwm_detection *detection, mwm_table_id table, size_t owned);

#endif
