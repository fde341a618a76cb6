/*
 * The disks in a guest's XML. It reads only what libvirt itself writes, which always has single
 * quotes, no comments, and these five escapes; so it needs no XML library.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    char *target, *format; /* such as "vda" and "qcow2" */
    char *file;            /* NULL unless it is a plain file */
    char *block_device;
    char *mirror; /* the file that it is being copied to, or NULL */
    bool mirror_is_ready, is_encrypted;
    size_t file_at, file_length; /* where `file` stands in the XML */
} DomainDisk;

/* Reads the next hard disk after `*offset`, and moves that on. False if there are no more. */
bool domain_next_disk(const char *xml, size_t *offset, DomainDisk *disk);
bool domain_find_disk(const char *xml, const char *target, DomainDisk *disk);
void domain_disk_free(DomainDisk *disk);

char *xml_escape(const char *text); /* to be freed */
