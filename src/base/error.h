/* Failing with a cause. Each function writes the message, if there is an error to hold it, and returns a
 * status. */
#ifndef MOEA_ERROR_H
#define MOEA_ERROR_H

#include "base/platform.h"
#include "moea.h"

moea_status moea_fail(moea_error *error, moea_status status, const char *format, ...) MOEA_PRINTF(3, 4);

#define moea_invalid(error, ...) (moea_fail(error, MOEA_INVALID, __VA_ARGS__), MOEA_INVALID)
#define moea_no_memory(error, what) (moea_fail(error, MOEA_NO_MEMORY, "out of memory for " what), MOEA_NO_MEMORY)

/* For a public struct, which starts with its size. */
moea_status moea_check_struct(const char *name, const void *given, size_t size, moea_error *error);
#define MOEA_CHECK_STRUCT(type, given, error) moea_check_struct(#type, given, sizeof(type), error)

moea_status moea_check_size(const char *name, size_t value, size_t least, size_t most, moea_error *error);

typedef struct {
    char text[80];
} moea_name;

/* Item k of a list, for a message: "'mass'", or without names its letter and number, as "f2". */
moea_name moea_name_in(const char *const *names, char letter, size_t k);

/* Returns from the calling function if the call fails. */
#define MOEA_TRY(call)                                                                                                 \
    do {                                                                                                               \
        const moea_status failure = (call);                                                                            \
        if (failure)                                                                                                   \
            return failure;                                                                                            \
    } while (0)

#endif
