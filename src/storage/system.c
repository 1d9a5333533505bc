#define _DEFAULT_SOURCE /* for flock and realpath */
#define _DARWIN_C_SOURCE
#define _FILE_OFFSET_BITS 64
#include "storage/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

enum { LARGEST_TRANSFER = 1 << 30 }; /* bytes in one call */

static const int access_flags[] = {[MOEA_TO_READ] = O_RDONLY,
                                   [MOEA_TO_APPEND] = O_WRONLY | O_APPEND,
                                   [MOEA_TO_OVERWRITE] = O_WRONLY | O_CREAT | O_TRUNC,
                                   [MOEA_TO_SHARE] = O_RDWR | O_CREAT,
                                   [MOEA_TO_CREATE] = O_RDWR | O_CREAT | O_EXCL};

static int outcome(long long result)
{
    return result < 0 ? errno : 0;
}

char *moea_path_with(const char *path, const char *suffix)
{
    bool failed = false;
    const size_t size = strlen(path) + strlen(suffix) + 1;
    char *joined = moea_resize(NULL, size, 1, 1, &failed);
    if (joined)
        snprintf(joined, size, "%s%s", path, suffix);
    return joined;
}

#ifdef _WIN32

#define WIN32_LEAN_AND_MEAN
#include <io.h>
#include <sys/locking.h>
#include <windows.h>

enum {
    LONGEST_PATH = 4096,
    LOCKED_BYTE = 1 << 30 /* far past the end, since nobody could read a byte that is locked */
};

typedef struct {
    wchar_t text[LONGEST_PATH];
} wide_path;

/* One that is too long becomes empty, which no call accepts. */
static const wchar_t *widened(const char *path, wide_path *wide)
{
    if (!MultiByteToWideChar(CP_UTF8, 0, path, -1, wide->text, LONGEST_PATH))
        wide->text[0] = L'\0';
    return wide->text;
}

int moea_open_file(const char *path, moea_access access, int *file)
{
    wide_path wide;
    return outcome(
        *file = _wopen(widened(path, &wide), access_flags[access] | _O_BINARY | _O_NOINHERIT, _S_IREAD | _S_IWRITE));
}

int moea_close_file(int file)
{
    return outcome(_close(file));
}

int moea_size_of_file(int file, uint64_t *size)
{
    const long long length = _filelengthi64(file);
    *size = (uint64_t)length;
    return outcome(length);
}

static long long read_some(int file, uint64_t offset, void *bytes, size_t size)
{
    return _lseeki64(file, (long long)offset, SEEK_SET) < 0 ? -1 : _read(file, bytes, (unsigned)size);
}

static long long write_some(int file, const void *bytes, size_t size)
{
    return _write(file, bytes, (unsigned)size);
}

int moea_sync_file(int file)
{
    return outcome(_commit(file));
}

/* Windows refuses while a reader, such as a virus scanner, has the file open. Most are soon done. */
int moea_replace_file(const char *draft, const char *path)
{
    wide_path from, to;
    for (unsigned pause = 10; pause < 1000; moea_pause(pause), pause *= 3)
        if (MoveFileExW(widened(draft, &from), widened(path, &to), MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH))
            return 0;
    return EACCES;
}

int moea_remove_file(const char *path)
{
    wide_path wide;
    return outcome(_wunlink(widened(path, &wide)));
}

int moea_try_to_lock(int file)
{
    const int error = _lseeki64(file, LOCKED_BYTE, SEEK_SET) < 0 ? errno : outcome(_locking(file, _LK_NBLCK, 1));
    _lseeki64(file, 0, SEEK_SET);
    return error == EACCES ? EAGAIN : error;
}

char *moea_real_path(const char *path)
{
    wide_path wide, whole;
    char narrow[3 * LONGEST_PATH];
    const bool is_found = _wfullpath(whole.text, widened(path, &wide), LONGEST_PATH) &&
                          WideCharToMultiByte(CP_UTF8, 0, whole.text, -1, narrow, sizeof narrow, NULL, NULL);
    return moea_path_with(is_found ? narrow : path, "");
}

long moea_process_number(void)
{
    return (long)GetCurrentProcessId();
}

void moea_machine_name(char *name, size_t size)
{
    if (!GetComputerNameA(name, &(DWORD){(DWORD)size}))
        name[0] = '\0';
}

bool moea_has_ended(long process)
{
    const HANDLE handle = OpenProcess(SYNCHRONIZE, FALSE, (DWORD)process);
    const bool has_ended =
        handle ? WaitForSingleObject(handle, 0) == WAIT_OBJECT_0 : GetLastError() == ERROR_INVALID_PARAMETER;
    if (handle)
        CloseHandle(handle);
    return has_ended;
}

void moea_pause(unsigned milliseconds)
{
    Sleep(milliseconds);
}

double moea_seconds_now(void)
{
    LARGE_INTEGER count, frequency;
    QueryPerformanceCounter(&count);
    QueryPerformanceFrequency(&frequency);
    return (double)count.QuadPart / (double)frequency.QuadPart;
}

#else

#include <limits.h>
#include <signal.h>
#include <sys/file.h>
#include <unistd.h>

int moea_open_file(const char *path, moea_access access, int *file)
{
    do /* without O_NONBLOCK, opening a pipe would wait for a writer */
        *file = open(path, access_flags[access] | O_CLOEXEC | O_NONBLOCK, 0666);
    while (*file < 0 && errno == EINTR);
    return outcome(*file);
}

int moea_close_file(int file)
{
    return close(file) < 0 && errno != EINTR ? errno : 0;
}

int moea_size_of_file(int file, uint64_t *size)
{
    struct stat facts;
    if (fstat(file, &facts) < 0)
        return errno;
    *size = (uint64_t)facts.st_size;
    return S_ISREG(facts.st_mode) ? 0 : S_ISDIR(facts.st_mode) ? EISDIR : ESPIPE;
}

static long long read_some(int file, uint64_t offset, void *bytes, size_t size)
{
    return pread(file, bytes, size, (off_t)offset);
}

static long long write_some(int file, const void *bytes, size_t size)
{
    return write(file, bytes, size);
}

/* On macOS, fsync stops at the drive's cache, and not every file system can go on. After a lost write, a second attempt
 * could report success without the data. */
int moea_sync_file(int file)
{
#ifdef F_FULLFSYNC
    const int error = outcome(fcntl(file, F_FULLFSYNC));
    if (!error || error == EIO || error == ENOSPC)
        return error;
#endif
    return fsync(file) < 0 && errno != EINVAL ? errno : 0;
}

static void sync_folder_of(const char *path)
{
    char *folder = moea_path_with(path, ""), *slash = folder ? strrchr(folder, '/') : NULL;
    int file;
    if (slash)
        slash[1] = '\0';
    if (folder && moea_open_file(slash ? folder : ".", MOEA_TO_READ, &file) == 0) {
        moea_sync_file(file); /* not every system can */
        moea_close_file(file);
    }
    free(folder);
}

int moea_replace_file(const char *draft, const char *path)
{
    struct stat facts;
    if (stat(path, &facts) == 0)
        chmod(draft, facts.st_mode & 07777);
    if (rename(draft, path) < 0)
        return errno;
    sync_folder_of(path);
    return 0;
}

int moea_remove_file(const char *path)
{
    return outcome(unlink(path));
}

/* Not fcntl: a process loses that lock when it closes any descriptor of the file, and cannot lock itself out. */
int moea_try_to_lock(int file)
{
    const int error = outcome(flock(file, LOCK_EX | LOCK_NB));
    return error == EWOULDBLOCK || error == EINTR ? EAGAIN : error;
}

char *moea_real_path(const char *path)
{
    char real[PATH_MAX + 1];
    if (realpath(path, real))
        return moea_path_with(real, "");
    return path[0] != '/' && getcwd(real, PATH_MAX) ? moea_path_with(strcat(real, "/"), path)
                                                    : moea_path_with(path, "");
}

long moea_process_number(void)
{
    return (long)getpid();
}

/* Containers on one host have numbers of their own. */
void moea_machine_name(char *name, size_t size)
{
    char host[64] = {0}, numbers[32] = {0};
    gethostname(host, sizeof host - 1);
    snprintf(name, size, "%s%s", host,
             readlink("/proc/self/ns/pid", numbers, sizeof numbers - 1) > 0 ? numbers + 3 : "");
}

bool moea_has_ended(long process)
{
    return process > 0 && kill((pid_t)process, 0) < 0 && errno == ESRCH;
}

void moea_pause(unsigned milliseconds)
{
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000L}, NULL);
}

double moea_seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif

bool moea_is_same_file(int file, int other)
{
    struct stat a, b;
    return fstat(file, &a) == 0 && fstat(other, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

int moea_read_file(int file, uint64_t offset, void *bytes, size_t size, size_t *count)
{
    for (*count = 0; *count < size;) {
        const long long done =
            read_some(file, offset + *count, (char *)bytes + *count, MOEA_MIN(size - *count, LARGEST_TRANSFER));
        if (done == 0 || (done < 0 && errno != EINTR))
            return outcome(done);
        *count += done > 0 ? (size_t)done : 0;
    }
    return 0;
}

int moea_write_file(int file, const void *bytes, size_t size)
{
    for (size_t count = 0; count < size;) {
        const long long done = write_some(file, (const char *)bytes + count, MOEA_MIN(size - count, LARGEST_TRANSFER));
        if (done == 0 || (done < 0 && errno != EINTR))
            return done ? errno : ENOSPC;
        count += done > 0 ? (size_t)done : 0;
    }
    return 0;
}
