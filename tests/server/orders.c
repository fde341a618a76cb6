/* The two ways to order that Headroom ships: a webhook, and the example hook. */
#include <arpa/inet.h>
#include <fcntl.h>

#include "common/files.h"
#include "tests/rig/fleet.h"

TestSuite(orders, .timeout = 300);

/* Answers with each status in turn, and adds what it is sent to the scratch file "requests". */
static int serve_webhook(const int *statuses)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    AUTO_CLOSE int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    cr_assert(bind(listener, (struct sockaddr *)&address, length) == 0 &&
              listen(listener, 1) == 0 &&
              getsockname(listener, (struct sockaddr *)&address, &length) == 0);
    if (fork_program() != 0)
        return ntohs(address.sin_port);
    int log = open(scratch_path("requests"), O_WRONLY | O_CREAT | O_APPEND, 0600);
    for (char byte = 0; *statuses; statuses++, byte = 0) {
        AUTO_CLOSE int client = accept(listener, NULL, NULL);
        while (byte != '}' && read(client, &byte, 1) == 1)
            dprintf(log, "%c", byte);
        dprintf(client, "HTTP/1.1 %d X\r\nContent-Length: 0\r\nConnection: close\r\n\r\n",
                *statuses);
    }
    _exit(0);
}

static pid_t start_agent(const Server *server, const char *way)
{
    site_apply(
        "pools: [{name: a}]\nworkloads: []\ncatalog: [{name: shelf, cost: 500, capacity: 1TiB,"
        " spec: {latency: 1ms, read_iops: 9, write_iops: 9, bandwidth: 1GiB/s}}]\n");
    agent_enroll(server, "host", text_of("orders: [{item: shelf, %s}]", way));
    return agent_start(server, "host");
}

static void order(const Server *server)
{
    plan_approve(plan_propose(server, "{'kind': 'provision', 'item': 'shelf', 'pool': 'shelf-1',"
                                      " 'price': 500, 'start': 0, 'end': 600}"));
}

Test(orders, a_webhook_places_one_only_if_it_answers_with_success)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    int port = serve_webhook((const int[]){500, 201, 0});
    pid_t agent =
        start_agent(&server, text_of("webhook: 'http://127.0.0.1:%d/buy?key=secret'", port));
    order(&server);
    WAIT_UNTIL(plan_is(&server, "1", "failed"));
    cr_assert_str_eq(action_note(&server, "1.1"), "the webhook answered HTTP 500");
    order(&server);
    WAIT_UNTIL(action_is(&server, "2.1", "awaiting"));
    const char *requests = text_in(scratch_path("requests"));
    cr_assert_eq(count_of(requests, "POST /buy?key=secret "), 2);
    cr_assert_eq(count_of(requests, "Idempotency-Key: "), 2);
    assert_contains(requests, "\"item\":\"shelf\"");
    assert_lacks(text_in(scratch_path("host.log")), "secret");
    assert_prints(HEADROOM("confirm", "2", "1"), "counts as done");
    WAIT_UNTIL(plan_is(&server, "2", "done"));
    agent_stop(agent);
}

Test(orders, the_example_hook_files_a_request)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *folder = scratch_folder("purchases");
    pid_t agent = start_agent(
        &server, text_of("hook: ['" SOURCE_DIR "/examples/hooks/purchase-request', '%s']", folder));
    order(&server);
    WAIT_UNTIL(action_is(&server, "1.1", "awaiting"));
    AUTO(sentences_free) Sentences files = folder_list(folder, "");
    cr_assert_eq(files.count, 1);
    assert_contains(text_in(files.items[0]), "one shelf, at up to 500.\n\nWhy: a test asks for it");
    assert_contains(action_note(&server, "1.1"), files.items[0]);
    agent_stop(agent);
}
