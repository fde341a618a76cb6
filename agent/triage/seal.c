#include "agent/triage/seal.h"

#include <openssl/hmac.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"

Seal seal_of(const char *key, const char *text, size_t length)
{
    Seal seal;
    if (!HMAC(EVP_sha256(), key, (int)strlen(key), (const unsigned char *)text, length, seal.bytes,
              NULL)) {
        log_line("libcrypto cannot compute an HMAC-SHA256"); /* any stand-in could be forged */
        abort();
    }
    return seal;
}
