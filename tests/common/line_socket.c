#include "common/host/line_socket.h"

#include <unistd.h>

#include "tests/support/caps.h"
#include "tests/support/support.h"

static json_t *measure(void *context, const json_t *request, Error *error)
{
    (void)context, (void)error;
    return json_pack("{s:i}", "length", (int)json_string_length(json_array_get(request, 0)));
}

/* `line_bytes` counts the brackets, the quotes and the line's end. */
static json_t *call_with(size_t line_bytes, Error *error)
{
    const char *text = repeated("x", line_bytes - strlen("[\"\"]\n"));
    return line_call(scratch_path("control"), json_pack("[s]", text), 60, error);
}

Test(line_socket, a_request_over_the_limit_is_told_so_and_the_next_is_served, .timeout = 120)
{
    AUTO(line_server_stop) LineServer server = {0};
    Error error;
    cr_assert(line_server_start(&server, scratch_path("control"), measure, NULL, &error));
    caps_impose(getpid(), 384, 10);
    for (size_t bytes = (4 << 20) + 1; bytes < 20 << 20; bytes *= 4) {
        cr_assert_null(call_with(bytes, &error));
        assert_contains(error.message, "the limit is 4 MiB");
    }
    AUTO_JSON json_t *reply = call_with(4 << 20, &error);
    cr_assert_eq(json_get_count(reply, "length"), (4 << 20) - 5, "%s", error.message);
}
