/* Stands in for malloc and realloc, through the linker's --wrap: it counts them and makes chosen ones fail.
 */
#include <stddef.h>
#include <stdint.h>

size_t allocations, failing_allocation, largest_allocation = SIZE_MAX;

void *__real_malloc(size_t size);
void *__real_realloc(void *block, size_t size);

static int fails(size_t size)
{
    return ++allocations == failing_allocation || size > largest_allocation;
}

void *__wrap_malloc(size_t size)
{
    return fails(size) ? NULL : __real_malloc(size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return fails(size) ? NULL : __real_realloc(block, size);
}
