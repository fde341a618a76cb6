/* The commands of the gate's control socket. docs/gate.md lists them. */
#pragma once

#include "common/host/line_socket.h"

LineHandler control_handle; /* its context is the Gate */
