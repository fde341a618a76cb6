/* A real headless Chromium, driven through ChromeDriver. It can reach only 127.0.0.1 and files. */
#pragma once

#include "tests/support/support.h"

typedef struct {
    const char *session; /* its URL */
} Browser;

/* It ends with the test. Skips the test if there is no ChromeDriver. */
Browser browser_start(void);
void browser_open(const Browser *browser, const char *url);
void browser_resize(const Browser *browser, int width, int height);

/* Each takes a CSS selector. */
void browser_click(const Browser *browser, const char *selector);
void browser_type(const Browser *browser, const char *selector, const char *text);
/* As it is shown, of all that match, a line each. It lasts until the test ends. */
const char *browser_text(const Browser *browser, const char *selector);

/* The value of a JavaScript expression, as a text that lasts until the test ends. */
const char *browser_value(const Browser *browser, const char *expression);
/* What the console has had since the last time, such as a breach of the page's policy. */
const char *browser_complaints(const Browser *browser);
/* As NAME.png in the folder $HEADROOM_SCREENSHOTS, if that is set. */
void browser_photograph(const Browser *browser, const char *name);
