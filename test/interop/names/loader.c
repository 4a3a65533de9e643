/*
 * One source for a program and its libraries, which all define the same names. ID is each one's number. Each lists what
 * its own code gets for those names, and calls the next; the last crashes.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include "seen.h"

typedef void step(void **rest);

#if ID > 0
int everywhere = ID, in_libraries = ID, copied = ID;
__thread int per_thread = ID;
__attribute__((visibility("hidden"))) int hidden = ID;
__attribute__((visibility("protected"))) int protected = ID;
#if ID > 3
int in_plugins = ID;
#endif
struct record { char bytes[ID]; } record;
int chosen(void) { return ID; }
static volatile int own_static = ID;

void STEP(void **rest) {
  struct seen seen[] = {SEE(everywhere), SEE(in_libraries), SEE(copied), SEE(per_thread), SEE(hidden), SEE(protected),
                        SEE(&chosen), SEE(sizeof(struct record)), SEE(own_static),
#if ID > 3
                        SEE(in_plugins),
#endif
  };
  KEEP(seen);
  if (!*rest) CRASH();
  ((step *)*rest)(rest + 1);
  KEEP(seen);
}
#else
int everywhere = 100, protected = 100;
static volatile int in_libraries = 100;
extern int copied;
extern __thread int per_thread;
struct record { char bytes[100]; } own_record;
step step1, step2, step3;

static void *step_in(void *library) { return dlsym(library ? library : (abort(), NULL), "plugin_step"); }

int main(int argc, char **argv) {
  copied += 50;
  per_thread += 60;
  void *steps[16] = {step2, step3}, **next = steps + 2;
  *next++ = step_in(dlopen(argv[1], RTLD_NOW | RTLD_LOCAL));
  *next++ = step_in(dlopen(argv[2], RTLD_LAZY | RTLD_LOCAL));
#ifdef __GLIBC__
  *next++ = step_in(dlopen(argv[3], RTLD_NOW | RTLD_DEEPBIND));
  *next++ = step_in(dlmopen(LM_ID_NEWLM, argv[1], RTLD_NOW));
#endif
  struct seen seen[] = {SEE(everywhere), SEE(in_libraries), SEE(copied), SEE(per_thread), SEE(sizeof(struct record))};
  KEEP(seen);
  step1(steps);
  KEEP(seen);
}
#endif
