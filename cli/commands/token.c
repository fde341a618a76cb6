#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/memory.h"
#include "common/names.h"
#include "common/views/sheet.h"

static json_t *post(const Arguments *arguments, const char *path, Error *error)
{
    AUTO_JSON json_t *body = json_object();
    json_put_text(body, "name", arguments->operands[1]);
    json_put_text(body, "role", argument(arguments, "role"));
    return name_check(arguments->operands[1], error) ? client_post(arguments, path, body, error)
                                                     : NULL;
}

static bool create(const Arguments *arguments, Error *error)
{
    if (!argument(arguments, "role"))
        return bad_input(error, "a token needs --role viewer, operator or admin");
    AUTO_JSON json_t *reply = post(arguments, "tokens", error);
    if (reply && !printed_as_json(arguments, reply)) {
        puts(json_get_text(reply, "token"));
        fprintf(stderr, "Made the %s token %s. It is shown only now.\n",
                json_get_text(reply, "role"), json_get_text(reply, "name"));
    }
    return reply;
}

static bool revoke_token(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *reply = post(arguments, "tokens/revoke", error);
    if (reply && !printed_as_json(arguments, reply))
        printf("The token %s no longer works, and its browsers are signed out.\n",
               json_get_text(reply, "name"));
    return reply;
}

static bool list(const Arguments *arguments, Error *error)
{
    static const Column columns[] = {{"name", "Token", CELL_NAME, false},
                                     {"role", "Role", CELL_NAME, false},
                                     {"created", "Made", CELL_DATE, false},
                                     {"revoked", "Revoked", CELL_DATE, false},
                                     {0}};
    AUTO_JSON json_t *tokens = client_get(arguments, "tokens", error);
    if (!tokens || printed_as_json(arguments, tokens))
        return tokens;
    Phrase align;
    AUTO(table_free) Table table = sheet_table(columns, tokens, &align);
    if (json_array_size(tokens))
        table_print(&table, stdout);
    else
        puts("There is only the server's admin.token. Add one with: headroom token create NAME "
             "--role viewer");
    return true;
}

static bool run(const Arguments *arguments, Error *error)
{
    const char *verb = arguments->operands[0];
    bool creates = text_equal(verb, "create"), lists = text_equal(verb, "list");
    if (!creates && !lists && !text_equal(verb, "revoke"))
        return bad_input(error, "token takes create, list or revoke, not \"%s\"", verb);
    if (lists != (arguments->operand_count == 1))
        return bad_input(error, "token %s %s", verb, lists ? "takes no name" : "needs a name");
    if (!creates && argument(arguments, "role"))
        return bad_input(error, "--role goes with token create");
    return (creates ? create : lists ? list : revoke_token)(arguments, error);
}

const Command token_command = {
    .name = "token",
    .operands = "create|list|revoke [NAME]",
    .least_operands = 1,
    .most_operands = 2,
    .choices = (const char *const[]){"create", "list", "revoke", NULL},
    .summary = "make, list or revoke the tokens of people and programs",
    .details =
        "A viewer may look and ask what-ifs. An operator may also import samples, and ask for,\n"
        "approve and steer plans. An admin may also change the site, export, and manage tokens\n"
        "and agents. The audit log has the token's name. docs/security.md has more.",
    .examples = "(umask 077; headroom token create dashboards --role viewer > viewer.token)\n"
                "headroom token list\n"
                "headroom token revoke dashboards --why 'no longer used'",
    .options = (const Option[]){{"role", "viewer|operator|admin", "what a new token may do"},
                                WHY_OPTION,
                                {0}},
    .run = run,
};
