#include "common/bounds.h"

#include "common/units.h"

bool list_within(Document *document, Node *node, size_t most)
{
    size_t length;
    return list_length(document, node, &length) &&
           (length <= most ||
            node_fail(document, node, "\"%s\" has more items than the limit of %s", document->key,
                      number_phrase((double)most).text));
}

bool json_check_size(const char *text, size_t length, size_t most_values, Error *error)
{
    size_t values = 1;
    bool is_quoted = false;
    for (size_t at = 0; at < length && values <= most_values; at++) {
        if (is_quoted && text[at] == '\\')
            at++;
        else if (text[at] == '"')
            is_quoted = !is_quoted;
        else
            values += !is_quoted && (text[at] == ',' || text[at] == '[' || text[at] == '{');
    }
    return values <= most_values || bad_input(error, "it has more values than the limit of %s",
                                              number_phrase((double)most_values).text);
}
