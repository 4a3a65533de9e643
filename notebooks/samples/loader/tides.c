/* Loads a plug-in privately, changes its environment, fails to open a file and aborts. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  dlopen("libgauge.so", RTLD_NOW | RTLD_LOCAL);
  setenv("TIDE_UNITS", "metres", 1);
  if (!fopen("tides.conf", "r")) abort();
}
