#include "planner/linear.h"

#include <glpk.h>
#include <math.h>
#include <setjmp.h>

#include "common/memory.h"

enum { MOST_ITERATIONS = 100000 };

size_t linear_add_row(Linear *program, double low, double high)
{
    PUSH(program->rows, program->row_count, (Bounds){low, high});
    return program->row_count - 1;
}

size_t linear_add_variable(Linear *program, double low, double high, double gain)
{
    PUSH(program->variables, program->variable_count, (Variable){{low, high}, gain, NAN, false});
    return program->variable_count - 1;
}

size_t linear_add_whole(Linear *program, double low, double high, double gain)
{
    size_t variable = linear_add_variable(program, low, high, gain);
    program->variables[variable].is_whole = true;
    return variable;
}

void linear_add_term(Linear *program, size_t row, size_t variable, double factor)
{
    if (factor != 0)
        PUSH(program->terms, program->term_count, (Term){row, variable, factor});
}

void linear_free(Linear *program)
{
    free(program->rows);
    free(program->variables);
    free(program->terms);
    *program = (Linear){0};
}

static int kind_of(Bounds bounds)
{
    if (isinf(bounds.low))
        return isinf(bounds.high) ? GLP_FR : GLP_UP;
    return isinf(bounds.high) ? GLP_LO : bounds.low == bounds.high ? GLP_FX : GLP_DB;
}

static bool is_sound(const Linear *program)
{
    bool sound = program->row_count && program->variable_count;
    for (size_t i = 0; i < program->row_count; i++)
        sound &= program->rows[i].low <= program->rows[i].high;
    for (const Variable *variable = program->variables;
         variable < program->variables + program->variable_count; variable++)
        sound &= variable->bounds.low <= variable->bounds.high && isfinite(variable->gain);
    for (size_t i = 0; i < program->term_count; i++)
        sound &= isfinite(program->terms[i].factor) != 0;
    return sound;
}

/* The arrays are the caller's, since a fault in GLPK jumps past this. GLPK counts from 1. */
typedef struct {
    Linear *program;
    int *rows, *columns;
    double *factors;
} Matrix;

static glp_prob *state(const Matrix *matrix)
{
    const Linear *program = matrix->program;
    glp_prob *lp = glp_create_prob();
    glp_set_obj_dir(lp, GLP_MAX);
    glp_add_rows(lp, (int)program->row_count);
    glp_add_cols(lp, (int)program->variable_count);
    for (size_t i = 0; i < program->row_count; i++) {
        Bounds bounds = program->rows[i];
        glp_set_row_bnds(lp, (int)i + 1, kind_of(bounds), bounds.low, bounds.high);
    }
    for (size_t i = 0; i < program->variable_count; i++) {
        Bounds bounds = program->variables[i].bounds;
        glp_set_col_bnds(lp, (int)i + 1, kind_of(bounds), bounds.low, bounds.high);
        glp_set_obj_coef(lp, (int)i + 1, program->variables[i].gain);
        glp_set_col_kind(lp, (int)i + 1, program->variables[i].is_whole ? GLP_IV : GLP_CV);
    }
    glp_load_matrix(lp, (int)program->term_count, matrix->rows, matrix->columns, matrix->factors);
    return lp;
}

static void watch_branches(glp_tree *tree, void *context)
{
    Linear *program = context;
    int branches, best = glp_ios_reason(tree) == GLP_ISELECT ? glp_ios_best_node(tree) : 0;
    glp_ios_tree_size(tree, NULL, NULL, &branches);
    if (best && program->most_branches && (size_t)branches > program->most_branches) {
        program->best_possible = fmin(program->best_possible, glp_ios_node_bound(tree, best));
        glp_ios_terminate(tree);
    }
}

static bool make_whole(Linear *program, glp_prob *lp)
{
    glp_iocp settings;
    glp_init_iocp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.br_tech = GLP_BR_PCH;
    settings.cb_func = watch_branches;
    settings.cb_info = program;
    int outcome = glp_intopt(lp, &settings);
    if (outcome != 0 || glp_mip_status(lp) != GLP_OPT)
        return outcome == GLP_ESTOP;
    program->best_possible = glp_mip_obj_val(lp);
    for (size_t i = 0; i < program->variable_count; i++)
        program->variables[i].value = glp_mip_col_val(lp, (int)i + 1);
    return true;
}

/* The dual method's long steps take many bounded variables across at once. */
static bool solve(void *matrix)
{
    Linear *program = ((Matrix *)matrix)->program;
    glp_prob *lp = state(matrix);
    glp_smcp settings;
    glp_init_smcp(&settings);
    settings.msg_lev = GLP_MSG_OFF;
    settings.it_lim = MOST_ITERATIONS;
    settings.meth = GLP_DUALP;
    settings.r_test = GLP_RT_FLIP;
    bool solved = glp_simplex(lp, &settings) == 0 && glp_get_status(lp) == GLP_OPT;
    for (size_t i = 0; solved && i < program->variable_count; i++)
        program->variables[i].value = glp_get_col_prim(lp, (int)i + 1);
    program->best_possible = glp_get_obj_val(lp);
    solved = solved && (!glp_get_num_int(lp) || make_whole(program, lp));
    glp_delete_prob(lp);
    return solved;
}

bool linear_maximise(Linear *program)
{
    if (!is_sound(program))
        return false;
    AUTO_FREE int *rows = NEW(int, program->term_count + 1);
    AUTO_FREE int *columns = NEW(int, program->term_count + 1);
    AUTO_FREE double *factors = NEW(double, program->term_count + 1);
    for (size_t i = 0; i < program->term_count; i++) {
        rows[i + 1] = (int)program->terms[i].row + 1;
        columns[i + 1] = (int)program->terms[i].variable + 1;
        factors[i + 1] = program->terms[i].factor;
    }
    bool solved = glpk_guarded(solve, &(Matrix){program, rows, columns, factors});
    glp_free_env();
    return solved;
}

static void escape(void *landing)
{
    longjmp(*(jmp_buf *)landing, 1);
}

static int swallow(void *context, const char *text)
{
    (void)context, (void)text;
    return 1;
}

bool glpk_guarded(bool (*solve_it)(void *context), void *context)
{
    jmp_buf landing;
    if (setjmp(landing)) {
        glp_free_env();
        return false;
    }
    glp_term_hook(swallow, NULL);
    glp_error_hook(escape, &landing);
    bool solved = solve_it(context);
    glp_error_hook(NULL, NULL);
    return solved;
}
