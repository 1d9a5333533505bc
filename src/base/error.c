#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

moea_status moea_fail(moea_error *error, moea_status status, const char *format, ...)
{
    if (error) {
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(error->message, sizeof error->message, format, arguments);
        va_end(arguments);
    }
    return status;
}

moea_status moea_check_size(const char *name, size_t value, size_t least, size_t most, moea_error *error)
{
    if (value < least || value > most)
        return moea_invalid(error, "%s must be between %zu and %zu; got %zu", name, least, most, value);
    return MOEA_OK;
}

moea_status moea_check_struct(const char *name, const void *given, size_t size, moea_error *error)
{
    if (!given)
        return moea_invalid(error, "the %s must not be NULL", name);
    if (*(const size_t *)given != size)
        return moea_invalid(error, "%s.size is %zu, not %zu: it was not initialised, or the program has another moea.h",
                            name, *(const size_t *)given, size);
    return MOEA_OK;
}

moea_name moea_name_in(const char *const *names, char letter, size_t k)
{
    moea_name name;
    if (names && names[k])
        snprintf(name.text, sizeof name.text, "'%.70s'", names[k]);
    else
        snprintf(name.text, sizeof name.text, "%c%zu", letter, k + 1);
    return name;
}
