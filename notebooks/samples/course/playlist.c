/* A music player's list of tracks, kept with glibc's malloc. It stops itself at the end, to leave a core. */

#include <stdlib.h>
#include <string.h>

#include "bare.h"

struct track {
  struct track *next;
  char *title;
  unsigned char *cover;
  int number, seconds;
};

struct track *playlist;

struct track **link_to(int number) {
  struct track **link = &playlist;
  while (*link && (*link)->number != number) link = &(*link)->next;
  return link;
}

char *read_title(void) {
  char title[80];
  read_word(title, sizeof title);
  return strdup(title);
}

void add_track(int number) {
  struct track *track = malloc(sizeof *track);
  *track = (struct track){.number = number, .seconds = read_number()};
  track->title = read_title();
  *link_to(number) = track;
}

void add_cover(int number) {
  size_t size = read_number();
  (*link_to(number))->cover = memset(malloc(size), 0x80, size);
}

void rename_track(int number) {
  (*link_to(number))->title = read_title();
}

void remove_track(int number) {
  struct track **link = link_to(number), *track = *link;
  *link = track->next;
  free(track->cover);
  free(track->title);
  free(track);
}

int main(void) {
  char command[8];
  while (read_word(command, sizeof command)) {
    if (command[0] == 'a') add_track(read_number());
    if (command[0] == 'c') add_cover(read_number());
    if (command[0] == 'n') rename_track(read_number());
    if (command[0] == 'r') remove_track(read_number());
  }
  __builtin_trap();
}
