/* The calls of the operating system that a study's file needs. Paths are in UTF-8. Each returns 0 or an errno, unless
 * it says otherwise. */
#ifndef MOEA_SYSTEM_H
#define MOEA_SYSTEM_H

#include "base/memory.h"

typedef enum {
    MOEA_TO_READ,
    MOEA_TO_APPEND,
    MOEA_TO_OVERWRITE, /* it is made, or emptied */
    MOEA_TO_SHARE,     /* for reading and writing; it is made if there is none */
    MOEA_TO_CREATE     /* EEXIST if there is one */
} moea_access;

int moea_open_file(const char *path, moea_access access, int *file);
int moea_close_file(int file);
int moea_size_of_file(int file, uint64_t *size);

/* Always true on Windows, where a file that is open cannot lose its path. */
bool moea_is_same_file(int file, int other);

/* *count is less than `size` at the end of the file. */
int moea_read_file(int file, uint64_t offset, void *bytes, size_t size, size_t *count);
int moea_write_file(int file, const void *bytes, size_t size);

/* Forces it to the disk. */
int moea_sync_file(int file);

/* In one step, and for good. The draft gets the permissions of the file that it replaces. */
int moea_replace_file(const char *draft, const char *path);
int moea_remove_file(const char *path);

/* Until it is closed. EAGAIN if another has it, and any other errno if the file system has no locks. */
int moea_try_to_lock(int file);

/* The path with a suffix; and one that is absolute and has no links, as far as it exists. To be released with free(),
 * or NULL if there is no memory. */
char *moea_path_with(const char *path, const char *suffix);
char *moea_real_path(const char *path);

/* This process, and a name for all those whose numbers it shares. */
long moea_process_number(void);
void moea_machine_name(char *name, size_t size);
bool moea_has_ended(long process);

void moea_pause(unsigned milliseconds);
double moea_seconds_now(void);

#endif
