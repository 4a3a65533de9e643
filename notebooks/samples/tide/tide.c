/* Two releases of a small library: RELEASE is 1 or 2. */
struct station { int id; double datum; };

static double level(const struct station *at, long time) { return at->datum + time % 12; }
static double (*choose_level(void))(const struct station *, long) { return level; }
double tide_level(const struct station *, long) __attribute__((ifunc("choose_level")));

static int close_station(struct station *at) { return at->id = 0; }
int tide_close(struct station *) __attribute__((alias("close_station")));

__thread int tide_error;
void tide_reset_cache(void) {}

#if RELEASE == 1
double tide_harmonics[4];
int tide_open(struct station *at, int id) { return at->id = id; }
int tide_count(int region) { return region; }
void tide_dump(void) {}
#else
double tide_harmonics[8];
int tide_open(struct station *at, int id, unsigned flags) { return at->id = id | flags; }
int tide_count(const int area) { return area + 1; }
long tide_next_high(const struct station *at, long after) { return after + at->id; }
void tide_trace(void) {}
#endif
