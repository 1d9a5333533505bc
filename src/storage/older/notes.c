#include "storage/older/notes.h"

#include <locale.h>
#include <stdlib.h>

#include "storage/rows.h"

/* As json.dumps wrote them, in ASCII. Within a user's string the quotes would have backslashes, so none matches there.
 */
static const char *const NAME_KEYS[MOEA_NAME_LISTS] = {"\"var_names\": [", "\"obj_names\": [",
                                                       "\"constraint_names\": ["};
static const char ERROR_KEY[] = "\"\\u0000error\": ", TIMEOUT_KEY[] = "\"\\u0000timeout\": true",
                  DESIGN_KEY[] = "\"\\u0000design\": \"[";

enum { LONGEST_NUMBER = 32 };

static const char *after(const char *text, const char *key)
{
    const char *found = text ? strstr(text, key) : NULL;
    return found ? found + strlen(key) : NULL;
}

/* That of \uXXXX, or 0. */
static uint32_t code_at(const char *text)
{
    char digits[5] = {0};
    if (strncmp(text, "\\u", 2) != 0 || strspn(text + 2, "0123456789abcdef") < 4)
        return 0;
    return (uint32_t)strtoul(memcpy(digits, text + 2, 4), NULL, 16);
}

static char *put_utf8(char *out, uint32_t code)
{
    const int further = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    *out++ = (char)(further ? (0xFF80u >> further & 0xFF) | code >> 6 * further : code);
    for (int k = further; k-- > 0;)
        *out++ = (char)(0x80 | (code >> 6 * k & 0x3F));
    return out;
}

/* Decodes the string at `text` into `out`, which it never outgrows, and returns the place after it; or NULL. */
static const char *read_string(const char *text, char *out)
{
    static const char escapes[] = "b\bf\fn\nr\rt\t";
    if (*text++ != '"')
        return NULL;
    while (*text && *text != '"') {
        uint32_t code = code_at(text);
        if (code) {
            const uint32_t low = code_at(text += 6);
            const bool is_pair = code >> 10 == 0x36 && low >> 10 == 0x37;
            out = put_utf8(out, is_pair ? 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF) : code);
            text += is_pair ? 6 : 0;
        } else if (*text == '\\' && text[1]) {
            const char *known = text[1] > ' ' ? strchr(escapes, text[1]) : NULL;
            *out++ = known ? known[1] : text[1];
            text += 2;
        } else {
            *out++ = *text++;
        }
    }
    *out = '\0';
    return *text ? text + 1 : NULL;
}

static moea_status read_names(moea_study *study, int list)
{
    const char *text = after(study->note, NAME_KEYS[list]);
    const size_t n = moea_count_names(&study->engine->problem, list);
    if (!text)
        return MOEA_OK;
    moea_arena arena = {0};
    const char **names = MOEA_NEW(&arena, const char *, n);
    char *out = MOEA_NEW(&arena, char, strlen(text) + 1);
    for (size_t k = 0; k < n && text && !arena.failed; k++) {
        text = read_string(text + strspn(text, ", "), out);
        names[k] = out;
        out += text ? strlen(out) + 1 : 0;
    }
    const moea_status status = arena.failed           ? MOEA_NO_MEMORY
                               : text && *text == ']' ? moea_take_names(study, list, names)
                                                      : MOEA_OK;
    moea_arena_free(&arena);
    return status;
}

/* strtod takes the decimal sign of the host's locale. */
static bool read_numbers(const char *text, size_t n, double *values)
{
    for (size_t j = 0; j < n; j++) {
        char number[LONGEST_NUMBER] = {0};
        text += strspn(text, ", ");
        const size_t length = strspn(text, "0123456789+-.e");
        if (length == 0 || length >= sizeof number)
            return false;
        char *point = strchr(memcpy(number, text, length), '.');
        if (point)
            *point = *localeconv()->decimal_point;
        values[j] = strtod(number, NULL);
        text += length;
    }
    return *text == ']';
}

static moea_status read_notes_of_row(moea_study *study, moea_table *table, moea_row *row)
{
    const char *extras = moea_extras_of(row), *design = after(extras, DESIGN_KEY), *error = after(extras, ERROR_KEY);
    double *x = study->engine->children + study->record.n_var; /* the checks use the first row */
    if (design && read_numbers(design, study->record.n_var, x) &&
        moea_is_sound_row(study, x, table == &study->record.given))
        moea_copy(moea_values_of(table, row), x, study->record.n_var);
    if (after(extras, TIMEOUT_KEY) && row->status == MOEA_ROW_OK)
        row->status = MOEA_ROW_TIMEOUT;
    if (!error)
        return MOEA_OK;
    bool failed = false;
    char *decoded = moea_resize(NULL, strlen(error) + 1, 1, 1, &failed);
    char *texts = decoded && read_string(error, decoded) ? moea_new_texts(decoded, extras, &failed) : NULL;
    if (texts)
        moea_set_texts(&study->record, row, texts);
    free(decoded);
    return failed ? MOEA_NO_MEMORY : MOEA_OK;
}

moea_status moea_read_older_notes(moea_study *study)
{
    moea_outcomes *outcomes = &study->outcomes;
    for (int list = 0; list < MOEA_NAME_LISTS; list++)
        MOEA_TRY(read_names(study, list));
    for (int64_t sign = -1; sign <= 1; sign += 2) {
        moea_table *table = moea_table_of(&study->record, sign);
        for (size_t i = 0; i < table->count; i++) {
            moea_row *row = &table->rows[i];
            MOEA_TRY(read_notes_of_row(study, table, row));
            if (sign > 0 && moea_has_results(row))
                *(moea_is_complete(&study->record, moea_values_of(table, row)) ? &outcomes->last_success
                                                                               : &outcomes->last_failure) = row->id;
        }
    }
    outcomes->vouched = study->record.history ? outcomes->vouched : study->engine->last_id;
    outcomes->ended = outcomes->mark = study->engine->last_id;
    moea_index_free(&study->record.index);
    moea_count_bytes(&study->record);
    return MOEA_OK;
}
