#include "tests/rig/browser.h"

#include <openssl/evp.h>
#include <unistd.h>

#include "common/http.h"

#define STARTED "started successfully on port "

/* The reply's value, or NULL if the driver refused. It takes `body` over. */
static json_t *try_call(const char *method, const char *url, json_t *body, Error *error)
{
    AUTO_JSON json_t *taken = body;
    AUTO_FREE char *text = taken ? json_dumps(taken, JSON_COMPACT) : NULL;
    AUTO(http_reply_free) HttpReply reply = {0};
    HttpRequest request = {.method = method,
                           .url = url,
                           .content_type = text ? "application/json" : NULL,
                           .body = text,
                           .body_length = text ? strlen(text) : 0,
                           .timeout_s = 120};
    if (!http_send(&request, &reply, error))
        return NULL;
    AUTO_JSON json_t *json = json_loads(reply.body.data, 0, NULL);
    if (reply.status != 200)
        return fail(error, "%s: %s", url, reply.body.data), NULL;
    return json_incref(json_object_get(json, "value"));
}

static json_t *call(const Browser *browser, const char *path, json_t *body)
{
    Error error = {0};
    json_t *value =
        try_call(body ? "POST" : "GET", text_of("%s/%s", browser->session, path), body, &error);
    cr_assert(value, "%s", error.message);
    return value;
}

static void end_session(const char *session)
{
    json_decref(try_call("DELETE", session, NULL, &(Error){0}));
}

static json_t *capabilities(void)
{
    json_t *flags = json_pack("[s, s, s, s, s, s, s, s, s, s, s]", "--headless", "--disable-gpu",
                              "--disable-quic", "--no-first-run", "--disable-background-networking",
                              "--disable-component-update", "--disable-sync", "--no-proxy-server",
                              "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                              "--window-size=1200,900",
                              text_of("--user-data-dir=%s", scratch_folder("browser")));
    /* Chromium will not start as root with its sandbox. */
    if (geteuid() == 0)
        json_array_append_new(flags, json_string("--no-sandbox"));
    return json_pack("{s:{s:{s:{s:o}, s:{s:s}}}}", "capabilities", "alwaysMatch",
                     "goog:chromeOptions", "args", flags, "goog:loggingPrefs", "browser", "ALL");
}

Browser browser_start(void)
{
    AUTO(run_free)
    Run found = run_program((const char *const[]){"sh", "-c", "command -v chromedriver", NULL});
    if (found.status)
        cr_skip_test("there is no chromedriver");
    const char *log = scratch_path("driver.log");
    START("driver", "env", text_of("HOME=%s", scratch_folder("home")), "chromedriver", "--port=0");
    WAIT_UNTIL(strstr(text_in(log), STARTED) && strstr(strstr(text_in(log), STARTED), ".\n"));
    const char *url = text_of("http://127.0.0.1:%ld/session",
                              strtol(strstr(text_in(log), STARTED) + strlen(STARTED), NULL, 10));
    Error error = {0};
    AUTO_JSON json_t *session = try_call("POST", url, capabilities(), &error);
    cr_assert(session, "%s", error.message);
    Browser browser = {text_of("%s/%s", url, json_get_text(session, "sessionId"))};
    on_test_end(end_session, browser.session);
    return browser;
}

void browser_open(const Browser *browser, const char *url)
{
    json_decref(call(browser, "url", json_pack("{s:s}", "url", url)));
}

void browser_resize(const Browser *browser, int width, int height)
{
    json_decref(
        call(browser, "window/rect", json_pack("{s:i, s:i}", "width", width, "height", height)));
}

static void act(const Browser *browser, const char *selector, const char *deed, json_t *body)
{
    AUTO_JSON json_t *element = call(
        browser, "element", json_pack("{s:s, s:s}", "using", "css selector", "value", selector));
    const char *id = json_string_value(json_object_iter_value(json_object_iter(element)));
    json_decref(call(browser, text_of("element/%s/%s", id, deed), body));
}

/* A page may be replaced while it is asked, which is no fault; that gives "". */
static const char *run_script(const Browser *browser, const char *script, const char *argument)
{
    AUTO_JSON json_t *value =
        try_call("POST", text_of("%s/execute/sync", browser->session),
                 json_pack("{s:s, s:[s]}", "script", script, "args", argument), &(Error){0});
    return text_of("%s", json_is_string(value) ? json_string_value(value) : "");
}

const char *browser_value(const Browser *browser, const char *expression)
{
    return run_script(browser, text_of("return String(%s)", expression), "");
}

/* Every click in these tests leads to a new page, which it waits for. */
void browser_click(const Browser *browser, const char *selector)
{
    browser_value(browser, "window.isOld = true");
    act(browser, selector, "click", json_object());
    WAIT_UNTIL(
        text_equal(browser_value(browser, "!window.isOld && document.readyState"), "complete"));
}

void browser_type(const Browser *browser, const char *selector, const char *text)
{
    act(browser, selector, "clear", json_object());
    act(browser, selector, "value", json_pack("{s:s}", "text", text));
}

const char *browser_text(const Browser *browser, const char *selector)
{
    return run_script(browser,
                      "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText ?? "
                      "e.textContent).join('\\n')",
                      selector);
}

const char *browser_complaints(const Browser *browser)
{
    AUTO_JSON json_t *entries = call(browser, "se/log", json_pack("{s:s}", "type", "browser"));
    const char *all = "";
    size_t index;
    const json_t *entry;
    json_array_foreach (entries, index, entry)
        if (text_equal(json_get_text(entry, "level"), "SEVERE"))
            all = text_of("%s%s\n", all, json_get_text(entry, "message"));
    return all;
}

void browser_photograph(const Browser *browser, const char *name)
{
    const char *folder = getenv("HEADROOM_SCREENSHOTS");
    if (!folder)
        return;
    AUTO_JSON json_t *encoded = call(browser, "screenshot", NULL);
    AUTO_FREE unsigned char *bytes = NEW(unsigned char, json_string_length(encoded));
    int length = EVP_DecodeBlock(bytes, (const unsigned char *)json_string_value(encoded),
                                 (int)json_string_length(encoded));
    FILE *file = fopen(text_of("%s/%s.png", folder, name), "w");
    cr_assert(file && length > 0 && fwrite(bytes, (size_t)length, 1, file) == 1 &&
              fclose(file) == 0);
}
