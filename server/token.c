#include "server/token.h"

#include <errno.h>
#include <openssl/sha.h>
#include <string.h>
#include <sys/random.h>

#include "common/text.h"

enum { TOKEN_BYTES = 32 };

static char *in_hex(const unsigned char *bytes, size_t count)
{
    Buffer text = {0};
    for (size_t i = 0; i < count; i++)
        buffer_format(&text, "%02x", bytes[i]);
    return buffer_take(&text);
}

char *token_make(Error *error)
{
    unsigned char bytes[TOKEN_BYTES];
    if (getrandom(bytes, sizeof bytes, 0) == sizeof bytes)
        return in_hex(bytes, sizeof bytes);
    error_set(error, ERROR_FAILED, "cannot get random bytes for a token: %s", strerror(errno));
    return NULL;
}

/* A token is random through and through, so it needs no salt and no slow hash. */
char *token_digest(const char *token)
{
    unsigned char digest[SHA256_DIGEST_LENGTH];
    return in_hex(SHA256((const unsigned char *)token, strlen(token), digest), sizeof digest);
}

bool token_is_well_formed(const char *text)
{
    return strspn(text, "0123456789abcdef") == 2 * (size_t)TOKEN_BYTES && !text[2 * TOKEN_BYTES];
}
