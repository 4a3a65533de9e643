// What another unit defines, which clang does not describe where it is used.
namespace db {
int elsewhere = 55;
thread_local int perThread = 56;
}
