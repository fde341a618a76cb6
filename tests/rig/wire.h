/* HTTP by hand, to a test's own server, for requests that no client would leave as they are. */
#pragma once

#include "tests/rig/server.h"

/* Of a headroomd that was started with START(name, ...). */
const char *await_url(const char *name);

/* Connects, and sends `text`. */
int wire_open(const Server *server, const char *text);
void wire_send(int wire, const char *text);
/* The next reply, with its headers; "" if the server has closed. It lasts until the test ends. */
const char *wire_reply(int wire);
bool wire_has_news(int wire); /* a reply, or its end */

/* The head of a POST that waits to be told to go on. `path` follows "/api/v1/". */
const char *wire_post(const char *path, const char *token, size_t body_bytes);
/* Gives a connection on which that POST has been told to go on. */
int wire_begin_post(const Server *server, const char *path, const char *token, size_t body_bytes);
