#include "server/tls.h"

#include <errno.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>
#include <unistd.h>

static bool refuse_file(const char *option, const char *path, const char *cause, Error *error)
{
    ERR_clear_error();
    return bad_input(error, "%s \"%s\": %s", option, path,
                     access(path, R_OK) == 0 ? cause : strerror(errno));
}

static bool use_files(SSL_CTX *context, const Tls *tls, Error *error)
{
    /* An empty passphrase, so that OpenSSL never asks a terminal for one. */
    SSL_CTX_set_default_passwd_cb_userdata(context, "");
    if (SSL_CTX_use_PrivateKey_file(context, tls->key_file, SSL_FILETYPE_PEM) != 1)
        return refuse_file("--tls-key", tls->key_file,
                           "it is not a PEM private key with no passphrase", error);
    if (SSL_CTX_use_certificate_chain_file(context, tls->certificate_file) != 1)
        return refuse_file("--tls-cert", tls->certificate_file,
                           "it is not a usable PEM certificate", error);
    return SSL_CTX_check_private_key(context) == 1 ||
           refuse_file("--tls-key", tls->key_file, "it is not the key of the certificate", error);
}

bool tls_load(Tls *tls, Error *error)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    if (!context)
        return fail(error, "OpenSSL did not start");
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_IGNORE_UNEXPECTED_EOF);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
    bool loaded = use_files(context, tls, error);
    SSL_CTX_free(loaded ? tls->context : context);
    tls->context = loaded ? context : tls->context;
    return loaded;
}

void tls_free(Tls *tls)
{
    SSL_CTX_free(tls->context);
    tls->context = NULL;
}

struct bufferevent *tls_connection(struct event_base *loop, void *tls)
{
    SSL *session = SSL_new(((Tls *)tls)->context);
    struct bufferevent *connection =
        session ? bufferevent_openssl_socket_new(loop, -1, session, BUFFEREVENT_SSL_ACCEPTING,
                                                 BEV_OPT_CLOSE_ON_FREE)
                : NULL;
    /* Only memory can run out here, and libevent would take NULL to mean plain HTTP. */
    if (!connection)
        abort();
    return connection;
}
