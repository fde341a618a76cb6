/* A sketch as a site, with comments that say where each figure came from. */
#pragma once

#include "common/json.h"
#include "planner/sketch/sketch.h"

/* For commented_yaml.h. It takes `history`, the value of that key. */
json_t *sketch_site(const Sketch *sketch, json_t *history);
/* What whoever asked for it should know, even if they read no comment. */
Sentences sketch_findings(const Sketch *sketch);
