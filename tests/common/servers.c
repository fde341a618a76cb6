#include "common/servers.h"

#include "tests/support/support.h"

/* The list, or the error. */
static const char *read_from(const char *yaml)
{
    AUTO(document_free) Document document = {0};
    AUTO_FREE char *list = NULL;
    Error error;
    bool is_read = document_parse(&document, yaml, strlen(yaml), "agent.yaml", &error) &&
                   read_servers(&document, document_root(&document), &list);
    return text_of("%s", is_read ? list : error.message);
}

Test(servers, a_list_is_one_url_or_several_with_commas_or_in_yaml)
{
    cr_assert_str_eq(read_from("http://a:1/"), "http://a:1");
    cr_assert_str_eq(read_from("http://a:1/ , https://b/x"), "http://a:1,https://b/x");
    cr_assert_str_eq(read_from("- http://a:1\n- http://[::1]:2"), "http://a:1,http://[::1]:2");
    assert_contains(read_from("['http://a:1', 'b:2']"), "agent.yaml:1: \"b:2\" is not an http");
    assert_contains(read_from("http://a:1,"), "\"\" is not an http");
    assert_contains(read_from("[]"), "agent.yaml:1: the list of servers is empty");
    const char *many = "http://a";
    for (int i = 0; i < MOST_SERVERS; i++)
        many = text_of("%s,http://a", many);
    assert_contains(read_from(many), "at most 16 servers, and this has 17");
}
