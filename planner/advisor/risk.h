/*
 * SMART's risk modulation (equations 6 to 8). With v = 1.65 σ √T, an option's cost is scaled by
 * 1 + (1 + α) v, and throttling alone has α = 0. Dividing all by 1 + v keeps their order, and
 * leaves each action a charge of α v / (1 + v) on what it puts at stake: its own spend, and the
 * loss that remains on the pools that it touches.
 */
#pragma once

#include "planner/advisor/search.h"

/* v / (1 + v), for what happens up to `horizon`. */
double risk_exposure(const Problem *problem, Time horizon);

/* The mean share of their time that the site's own pools are busy, as the site has them. */
double site_utilisation(const Problem *problem, Time time);
double move_alpha(const Schedule *schedule, const Move *move);
double purchase_alpha(const Problem *problem, const Purchase *purchase);

/* The charge for all that `option` adds to `base`. */
double risk_charge(Search *search, const Schedule *base, const Schedule *option,
                   const Outlook *outlook);
