/* Built once for each NAME. */
int NAME(int n) {
  return n + 10;
}
