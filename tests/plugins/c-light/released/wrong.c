// Every function whose name starts with wrong_ has a fault that a careless generator would miss.
#include <limits.h>
#include <stddef.h>

int g;
struct pair { int x, y; };

/*@ requires x > 0; ensures \result == x; */
int positive(int x) { return x; }

void touch(void) { g = 1; }

/*@ requires len(p) > 0; */
void clear(int p[]) { p[0] = 0; }

int wrong_negation(int x) { return -x; }
int wrong_quotient(int x, int y) { return y ? x / y : 0; }
int wrong_remainder(int x, int y) { return y ? x % y : 0; }
int wrong_zero(int x) { return 1 / x; }
int wrong_promotion(unsigned short x) { return x * x; }
int wrong_shift(int x) { return x >= 0 && x <= 32 ? 1u << x : 0; }
int wrong_sign_shift(int x) { return x >= 0 ? x << 1 : 0; }
int wrong_discarded(int x) { x + 1; return 0; }
int wrong_late_guard(int x) { return 1 / x > 0 && x != 0; }
int wrong_call(int x) { return positive(x); }

/*@ requires x < 0; ensures \result == 1; */
int wrong_signedness(int x) { return x < 1u; }

/*@ ensures \result == x; */
int wrong_narrowing(int x) { char c = x; return c; }

/*@ ensures \result == x + 1; */
unsigned wrong_wrapping(unsigned x) { return x + 1; }

/*@ requires x == -1; ensures \result == -1; */
int wrong_rounding(int x) { return x / 2; }

/*@ ensures \result == x; */
int wrong_parameter(int x) { x = 0; return x; }

/*@ requires x == 1 && y == 2; ensures \result == -2; */
int wrong_grouping(int x, int y) { return (x)-y * 2; }

/*@ ensures \result == 0; */
int wrong_shadowing(int x) { { int x = 0; } return x; }

/*@ ensures \result == 0; */
int wrong_case(int x, int X) { x = 0; return X; }

/*@ ensures g == \old(g); */
void wrong_callee_effect(void) { touch(); }

/*@ requires len(a) > 0; ensures a == \old(a); */
void wrong_callee_array(int a[]) { clear(a); }

/*@ requires len(a) > 1; assigns a[0]; */
void wrong_frame(int a[]) { a[1] = 0; }

/*@ ensures \result == 0; */
int wrong_initial_value(void) { return g; }

/*@ ensures \result != 2; */
int wrong_fallthrough(int x) { int r = 0; switch (x) { case 0: r++; case 1: r++; } return r; }

/*@ ensures \result == 1; */
int wrong_struct_copy(void) { struct pair p = {0, 0}, q = p; q.x = 1; return p.x; }

/*@ requires n == INT_MAX; */
void wrong_last_step(int n) { for (int i = n - 1; i <= n; i++) ; }

/*@ requires n >= 0; ensures \false; */
void wrong_exit(int n) { for (int i = 0; i < n; i++) ; }

/*@ ensures \result == n; */
int wrong_negative_count(int n) { int i; for (i = 0; i < n; i++) ; return i; }

/*@ requires n == 3; ensures \result == 3; */
int wrong_moving_bound(int n) { int i; for (i = 0; i < n; i++) n--; return i; }

/*@ requires 0 <= n < 9; ensures \result == n; */
int wrong_continue(int n) { int c = 0; for (int i = 0; i < n; i++) { if (i == 2) continue; c++; } return c; }

/*@ requires 0 < n <= len(a); */
void wrong_unsigned_countdown(size_t n, int a[]) { for (size_t i = n - 1; i >= 0; i--) a[i] = 0; }

/*@ requires 0 <= n < 9; ensures \result == 0; */
int wrong_same_call_twice(int n) {
  int last = 1, changed = 0;
  for (int i = 0; i < n; i++) { int now = positive(i + 1); changed |= now != last; last = now; }
  return changed;
}

/*@ requires 0 <= n < 9; ensures \result <= n; */
int wrong_nested(int n) {
  int c = 0;
  for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) { if (j > i) break; c++; }
  return c;
}

void wrong_entry(int x) { /*@ loop invariant x > 0; */ while (x > 1) x--; }
void wrong_preservation(void) { int x = 0; /*@ loop invariant x < 3; */ while (x < 5) x++; }
void wrong_variant(int x) { /*@ loop invariant \true; loop variant x; */ while (x < 0) x++; }
void wrong_assertion(int x) { /*@ assert x != 7; */ }

/*@ requires n > 0; ensures \result == 0; */
int wrong_do(int n) { int x = 0; /*@ loop invariant x == 0; */ do x++; while (n < 0); return x; }

/*@ requires 0 <= n <= len(a); ensures \forall integer j; 0 <= j <= n ==> a[j] == 1; */
void wrong_one_past(int n, int a[]) { for (int i = 0; i < n; i++) a[i] = 1; }

/*@ requires 0 <= n <= len(a); ensures \exists integer j; 0 <= j < n && a[j] == a[j]; */
void wrong_empty_range(int n, int a[]) {}

/*@ requires \forall integer j; 0 < j < len(a) ==> a[j] == 0; requires len(a) > 0; ensures \result == 0; */
int wrong_strict_bound(int a[]) { return a[0]; }

int wrong_null(int c) { int x = 0, *p = c ? &x : NULL; return *p; }

/*@ ensures \result == 0; */
int wrong_alias(int c) { int x = 0, y = 0, *p = c ? &x : &y; *p = 1; return x; }

/*@ ensures \result == 1; */
int wrong_lent(void) { int x = 1; clear(&x); return x; }

/*@ requires 0 <= n < 9; ensures \result == 0; */
int wrong_alias_in_loop(int n) { int x = 0, *p = &x; for (int i = 0; i < n; i++) *p = i; return x; }

int wrong_after_many_paths(int x, int y) {
  int z = 0;
  if (x > 0) z = 0;
  if (x > 1) z = 1;
  if (x > 2) z = 2;
  if (x > 3) z = 3;
  if (x > 4) z = 4;
  if (x > 5) z = 5;
  if (x > 6) z = 6;
  if (y == 1) z = INT_MAX;
  return z + 1;
}
