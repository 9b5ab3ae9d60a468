/* Fits axes to a chart's points. */
#ifndef HTML_FRAME_H
#define HTML_FRAME_H

#include "axis.h"
#include "chart.h"

/* Returns false where no point has a value. */
bool fit_axes(kl_arena *arena, const chart *c, axis *x, axis *y);

#endif
