/* Quick estimates of what one more move would gain, with its copy taken as instant and free. */
#pragma once

#include "planner/advisor/search.h"

/* Keeps the parts that estimates share. Tell it of every move that is added to the schedule. */
typedef struct {
    Search *search;
    Schedule *schedule;
    Outlook outlook;
    double **loss_by_slot; /* by group, as the schedule stands; NULL until it is needed */
    double *loss;          /* by group: the total of that */
    size_t leaver;         /* the tenant that `relief` is for, or NO_INDEX */
    double *relief;        /* by slot: what its group saves without it */
    double *gain_from;     /* of the last estimate, as move_choose_timing takes it */
} Prospector;

Prospector prospector_make(Search *search, Schedule *schedule, const Outlook *outlook);
void prospector_note_move(Prospector *prospector, const Move *move);
void prospector_free(Prospector *prospector);

/* Up to the horizon, on the pool's group; and on the groups that a move touches. */
double prospector_pool_loss(Prospector *prospector, size_t pool);
double prospector_move_loss(Prospector *prospector, const Move *move);

/*
 * Fills `move`, starting as soon as the rules let it, and gives the most that it could gain; or
 * -INFINITY if it cannot be made. Only a tenant's last move can be followed by another: an earlier
 * one would undo what the later ones start from.
 */
double prospector_estimate(Prospector *prospector, size_t tenant, size_t to, Move *move);
