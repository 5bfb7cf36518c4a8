/* Shortest routes through a random road map, by Dijkstra's method, followed by a check of the answer:
   no road may offer a shorter way than the one found. A failed check calls error_detected. */
#define TOWNS 24
#define UNREACHED 0x3fffffff

unsigned result[32];
static unsigned short road[TOWNS][TOWNS];
static unsigned char settled[TOWNS];

void __attribute__((noinline, noreturn)) error_detected(void) { __builtin_trap(); }

static void __attribute__((noinline)) draw_map(void) {
  unsigned x = 2026;
  for (int a = 0; a < TOWNS; a++)
    for (int b = 0; b < a; b++) {
      x = x * 1103515245 + 12345;
      road[a][b] = road[b][a] = 1 + (x >> 16) % 500;
    }
}

static void __attribute__((noinline)) find_routes(unsigned *distance) {
  for (int town = 0; town < TOWNS; town++) distance[town] = town == 0 ? 0 : UNREACHED;
  for (int round = 0; round < TOWNS; round++) {
    int nearest = -1;
    for (int town = 0; town < TOWNS; town++)
      if (!settled[town] && (nearest < 0 || distance[town] < distance[nearest])) nearest = town;
    settled[nearest] = 1;
    for (int town = 0; town < TOWNS; town++)
      if (distance[nearest] + road[nearest][town] < distance[town])
        distance[town] = distance[nearest] + road[nearest][town];
  }
}

static void __attribute__((noinline)) check_routes(const unsigned *distance) {
  for (int a = 0; a < TOWNS; a++)
    for (int b = 0; b < TOWNS; b++)
      if (distance[a] + road[a][b] < distance[b]) error_detected();
}

int compute(void) {
  draw_map();
  find_routes(result);
  check_routes(result);
  return TOWNS;
}
