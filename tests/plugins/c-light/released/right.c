// Correct functions that use what the examples do not.
#include <stddef.h>
#include <stdint.h>

typedef struct { int x, y; } point;
struct segment { point from, to; };
static const uint8_t squares[] = {0, 1, 4, 9};
int history[8];

/*@ ensures \result.x == p.y && \result.y == p.x; */
point mirror(point p) { point q = {p.y, p.x}; return q; }

/*@ ensures \result.from == s.to; */
struct segment turn(struct segment s) { point to = s.to; s.to = s.from; s.from = to; return s; }

/*@ requires 0 <= t < 4; ensures \result == t * t; */
int square(int t) { return squares[t]; }

/*@ requires 0 <= pi < 8; assigns history[pi]; ensures history[pi] == state; */
void record(int pi, int state) { history[pi] = state; }

/*@ ensures history[0] == 1 && history[1] == 2; */
void record_both(void) { record(0, 1); record(1, 2); }

/*@ ensures \result == (uint8_t)(x + 1); */
uint8_t successor(uint8_t x) { return ++x; }

/*@ ensures \result < 16; */
unsigned nibble(unsigned x) { return x >> 4 & 15; }

/*@ requires len(a) >= 3; ensures \result == a[0] + a[1] + a[2]; */
long three(const int a[]) { long s = 0; for (int i = 0; i < 3; i++) s += a[i]; return s; }

/*@ requires 0 <= n <= 1000 && 0 <= x <= 1000; ensures \result == n * x; */
int multiply(int n, int x) { int s = 0; for (int i = n; i > 0; i--) s += x; return s; }

/*@ requires n > 0; ensures 1 <= \result <= 10; */
int digits(int n) {
  int count = 0;
  /*@ loop invariant 0 <= count < 10 && n > 0; loop variant n; */
  do { count++; n /= 10; } while (n > 0 && count < 10);
  return count;
}

/*@ requires 0 <= n <= len(a); ensures 0 <= \result <= n; */
int even_zeros(int n, int a[]) {
  int count = 0;
  //@ loop invariant 0 <= count <= i;
  //@ loop invariant count <= n;
  for (int i = 0; i < n - 1; i += 2) count += !a[i];
  return count;
}

/*@ assigns \nothing; ensures 1 <= \result <= 6; */
int roll(void);

/*@ requires 0 <= n <= 100; ensures n <= \result <= 6 * n; */
int roll_many(int n) { int s = 0; for (int i = 0; i < n; i++) s += roll(); return s; }

/*@ requires \valid(p) && \valid(q); ensures *p == \old(*q) && *q == \old(*p); */
void swap(int *p, int *q) { int saved = *p; *p = *q; *q = saved; }

/*@ requires x >= 0; ensures \result == 0; */
int drain(int x) { /*@ loop invariant x >= 0; */ while (x) x--; return x; }

/*@ ensures \result == \max(x, y); */
int larger(int x, int y) {
  int *p = &x, **pp = &p;
  if (x < y) swap(*pp, &y);
  //@ assert p == &x && *p >= y;
  return **pp;
}

/*@ requires 0 <= n <= len(a); */
void many_paths(int n, int a[], int x, int z) {
  if (x == 0 && n > 0) a[0] = z; else if (z > 0) z--;
  if (x == 1 && n > 1) a[1] = z; else if (z > 1) z--;
  if (x == 2 && n > 2) a[2] = z; else if (z > 2) z--;
  if (x == 3 && n > 3) a[3] = z; else if (z > 3) z--;
  if (x == 4 && n > 4) a[4] = z; else if (z > 4) z--;
  if (x == 5 && n > 5) a[5] = z; else if (z > 5) z--;
  if (x == 6 && n > 6) a[6] = z; else if (z > 6) z--;
  if (x == 7 && n > 7) a[7] = z; else if (z > 7) z--;
  if (x == 8 && n > 8) a[8] = z; else if (z > 8) z--;
}

/*@ requires n <= len(a); ensures \result <= n; */
size_t leading_zeros(size_t n, const int a[]) {
  size_t count = 0;
  //@ loop invariant count <= i;
  for (size_t i = 0; i < n; i++) count += count == i && a[i] == 0;
  return count;
}
