#include "planner/numeric.h"

#include <gsl/gsl_errno.h>
#include <libsvm/svm.h>
#include <pthread.h>

static void print_nothing(const char *text)
{
    (void)text;
}

static void quieten(void)
{
    gsl_set_error_handler_off();
    svm_set_print_string_function(print_nothing);
}

void numeric_prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, quieten);
}
