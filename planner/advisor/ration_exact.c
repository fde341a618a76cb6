/* ration_exactly: Chameleon's piecewise-linear program, with a column for each piece of utility. */
#include <glpk.h>

#include "common/memory.h"
#include "planner/advisor/ration.h"
#include "planner/linear.h"

/* Of the best slope: what a request that earns nothing is credited, so spare room is not wasted. */
#define SPARE_REWARD 1e-5

enum { MOST_ITERATIONS = 20000 };

typedef struct {
    Member *member;
    double most_iops, slope;
} Column;

typedef struct {
    const Scene *scene;
    Column *columns;
    size_t count;
    double best_slope;
} Program;

static void add_columns(const Scene *scene, Member *member, Program *program)
{
    double latency_s = 0, from = member_floor(member);
    for (size_t i = 0; i < member->stop_count; i++) {
        const Station *stop = &scene->stations[member->stops[i]];
        latency_s += station_latency(stop, stop->best_cap);
    }
    const Tiers *tiers = &member->tenant->tiers;
    const Tier *tier = &tiers->items[tier_at(tiers, latency_s)];
    member->rate = from;
    for (const Piece *piece = tier->pieces; piece < tier->pieces + tier->piece_count; piece++) {
        double to = fmin(piece->to_iops, member->demand);
        if (to <= from)
            continue;
        PUSH(program->columns, program->count, (Column){member, to - from, piece->slope});
        program->best_slope = fmax(program->best_slope, piece->slope);
        from = to;
    }
}

/* Each station is as busy as its members' floors make it. */
static glp_prob *state_program(const Scene *scene, const Program *program)
{
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, (int)scene->station_count);
    for (size_t i = 0; i < scene->station_count; i++)
        glp_set_row_bnds(lp, (int)i + 1, GLP_UP, 0,
                         fmax(scene->stations[i].best_cap - scene->stations[i].busy, 0));
    glp_add_cols(lp, (int)program->count);
    for (size_t c = 0; c < program->count; c++) {
        const Column *column = &program->columns[c];
        int rows[1 + MOST_STOPS]; /* GLPK counts from 1 */
        double costs[1 + MOST_STOPS];
        for (size_t i = 0; i < column->member->stop_count; i++) {
            rows[i + 1] = (int)column->member->stops[i] + 1;
            costs[i + 1] = column->member->cost_s[i];
        }
        glp_set_mat_col(lp, (int)c + 1, (int)column->member->stop_count, rows, costs);
        glp_set_col_bnds(lp, (int)c + 1, GLP_DB, 0, column->most_iops);
        glp_set_obj_coef(lp, (int)c + 1, column->slope / program->best_slope + SPARE_REWARD);
    }
    return lp;
}

static bool solve(void *context)
{
    const Program *program = context;
    glp_prob *lp = state_program(program->scene, program);
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.it_lim = MOST_ITERATIONS;
    glp_scale_prob(lp, GLP_SF_EQ | GLP_SF_2N);
    bool solved = glp_simplex(lp, &settings) == 0 && glp_get_status(lp) == GLP_OPT;
    for (size_t c = 0; solved && c < program->count; c++) {
        Member *member = program->columns[c].member;
        member->rate += fmax(glp_get_col_prim(lp, (int)c + 1), 0);
        member->rate = member->rate > member->demand * (1 - 1e-9) ? member->demand : member->rate;
    }
    glp_delete_prob(lp);
    return solved;
}

static bool throttles_anyone(const Scene *scene)
{
    for (size_t i = 0; i < scene->member_count; i++)
        if (scene->members[i].rate < scene->members[i].demand)
            return true;
    return false;
}

double ration_exactly(Scene *scene)
{
    double greedy_loss = ration(scene);
    if (!throttles_anyone(scene))
        return greedy_loss;
    Program program = {.scene = scene};
    for (size_t i = 0; i < scene->member_count; i++)
        add_columns(scene, &scene->members[i], &program);
    scene_loss(scene);
    bool solved = program.best_slope > 0 && glpk_guarded(solve, &program);
    free(program.columns);
    double loss = solved ? scene_loss(scene) : INFINITY;
    if (loss <= greedy_loss * (1 + 1e-9))
        return loss;
    for (size_t i = 0; i < scene->member_count; i++)
        scene->members[i].rate = scene->members[i].best_rate;
    return greedy_loss;
}

void ration_release(void)
{
    glp_free_env();
}
