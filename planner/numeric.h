/* Makes the numerical libraries return errors and keep quiet, where they would abort or print. */
#pragma once

/* Call before using GSL or libsvm. Safe from any thread, any number of times. */
void numeric_prepare(void);
