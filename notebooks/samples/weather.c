/* A tiny weather network: the program that the tour looks inside. Rebuild it with build.sh. */

int printf(const char *format, ...);
int puts(const char *text);
void exit(int status) __attribute__((noreturn));

enum sky { CLEAR, CLOUDY, RAIN, SNOW, FOG };

enum sensor { THERMOMETER = 1, BAROMETER = 2, ANEMOMETER = 4, RAIN_GAUGE = 8 };

struct position {
    double latitude;
    double longitude;
    short altitude; /* metres */
};

struct status {
    unsigned online : 1;
    unsigned heated : 1;
    unsigned battery : 7; /* per cent */
    signed trend : 3;     /* of the pressure, from -3 to 3 */
};

/* Which member holds depends on the sky. */
union detail {
    float rain_mm;
    unsigned short snow_cm;
    unsigned visibility_m;
};

struct reading {
    unsigned char hour;
    float celsius;
    enum sky sky;
    union detail detail;
};

struct station {
    unsigned id;
    char code[4];
    const char *name;
    struct position position;
    struct status status;
    enum sensor sensors;
    struct reading readings[3];
    struct station *next;
};

static struct station summit = {
    103, "SUM", "Summit hut", {46.55, 7.98, 3571}, {1, 1, 41, -3}, THERMOMETER | BAROMETER | ANEMOMETER,
    {{6, -14.5f, SNOW, {.snow_cm = 32}}, {12, -9.0f, SNOW, {.snow_cm = 47}}, {18, -12.25f, CLEAR, {0}}},
    0,
};

static struct station orchard = {
    102, "ORC", "Old orchard", {46.07, 11.12, 194}, {1, 0, 88, 1}, THERMOMETER | RAIN_GAUGE,
    {{6, 7.5f, CLOUDY, {0}}, {12, 16.0f, CLEAR, {0}}, {18, 11.5f, RAIN, {.rain_mm = 2.5f}}},
    &summit,
};

static struct station harbour = {
    101, "HAR", "Harbour light", {45.43, 12.34, 2}, {1, 0, 100, -1}, THERMOMETER | BAROMETER | ANEMOMETER | RAIN_GAUGE,
    {{6, 9.0f, FOG, {.visibility_m = 150}}, {12, 14.5f, CLOUDY, {0}}, {18, 12.0f, RAIN, {.rain_mm = 6.25f}}},
    &orchard,
};

struct station *stations = &harbour;
const char *const sky_names[] = {"clear", "cloudy", "rain", "snow", "fog"};
const char banner[] = "Weather at noon";
unsigned reports_printed;

float mean_celsius(const struct station *station)
{
    float sum = 0;
    for (int i = 0; i < 3; i++)
        sum += station->readings[i].celsius;
    return sum / 3;
}

static void report(const struct station *station)
{
    const struct reading *noon = &station->readings[1];
    printf("%-14s %5.1f C, %s (mean %.1f C)\n", station->name, noon->celsius, sky_names[noon->sky],
           mean_celsius(station));
    reports_printed++;
}

int main(void)
{
    puts(banner);
    for (const struct station *station = stations; station; station = station->next)
        report(station);
    return 0;
}

/* Stands in for the C library's start files, so that all the code in the binary is from this file. */
__attribute__((force_align_arg_pointer)) void _start(void)
{
    exit(main());
}
