// Correct functions that use what the examples do not.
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
