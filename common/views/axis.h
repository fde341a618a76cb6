/* The time axis of a picture. */
#pragma once

#include "common/timestamp.h"

typedef struct {
    Time start, end;
    double left, right, top, bottom; /* of the area that is drawn in */
} Frame;

double frame_x(const Frame *frame, Time time);
/* Rules at round times, with their labels under the area. */
void axis_draw(Buffer *page, const Frame *frame);
