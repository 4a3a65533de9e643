/* The plug-in. */
int gauge_read(void) { return 42; }
