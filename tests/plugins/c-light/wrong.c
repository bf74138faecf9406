// Every function whose name starts with wrong_ has a fault that a careless reading of C or ACSL would miss.
#include <stdlib.h>

int g;
struct named { char name[2]; int id; };
struct pair { int x, y; };

/*@ requires \valid(p); assigns *p; */
void clear(int *p) { *p = 0; }

/*@ requires \valid(p) && \valid(q); ensures \result == 1; */
int wrong_overlap(int *p, int *q) { *p = 1; *q = 2; return *p; }

/*@ requires \valid(p); ensures \result == 1; */
int wrong_overlap_with_global(int *p) { g = 1; *p = 2; return g; }

/*@ requires \valid(p) && \valid(s); ensures \result == 1; */
int wrong_overlap_with_member(struct pair *s, int *p) { s->y = 1; *p = 2; return s->y; }

/*@ requires \valid_read(p); */
void wrong_read_only(int *p) { *p = 0; }

void wrong_string_write(void) { char *s = "ab"; s[0] = 0; }

/*@ requires \valid_read(a + (-1 .. 0)); ensures \false; */
void wrong_before_the_pointer(int *a) {}

/*@ requires \valid_read(p) && \valid_read(q) && *p == *q; ensures p == q; */
void wrong_equal_contents(int *p, int *q) {}

/*@ requires \valid(a) && *a == 0; ensures \old(a)[0] == 0; */
void wrong_old_pointer(int *a) { *a = 1; }

/*@ requires on == (x > 0); ensures \result <= 1; */
int wrong_truth(int on, int x) { return on; }

/*@ requires \valid(p) && \valid(q); ensures {*p, *q} == \old({*p, *q}); */
void wrong_lost_member(int *p, int *q) { *p = *q; }

int wrong_dangling(void) { int *p; { int x = 1; p = &x; } return *p; }

/*@ ensures \valid(\result); */
int *wrong_local_returned(void) { int x = 0; return &x; }

int wrong_past_a_member(void) { struct named n = {"a", 1}; char *p = n.name; p[2] = 0; return n.id; }
int wrong_past_a_row(void) { int m[2][2] = {0}; int i = 2; return m[0][i]; }
void wrong_arithmetic(void) { int a[2] = {0}; int *p = a + 3; }
int wrong_ordering(void) { int x = 0, y = 0; return &x < &y; }
int wrong_maybe_unset(int c) { int x; if (c) x = 1; return x; }
int wrong_no_value(int c) { if (c) return 1; }

/*@ requires \valid(a + (0 .. 1)); assigns a[0]; */
void wrong_assigns(int *a) { a[1] = 0; }

/*@ requires \valid(a + (0 .. 1)); assigns a[0]; */
void wrong_assigns_by_call(int *a) { clear(a + 1); }

/*@ requires \valid(s + (0 .. 1)); assigns s[0 .. 1].x; */
void wrong_assigns_in_a_gap(struct pair *s) { s[0].y = 0; }

/*@ behavior idle: assumes x == 0; assigns \nothing; */
void wrong_assigns_of_a_behavior(int x) { g = 1; }

/*@ requires \valid(a + (0 .. 2)); */
void wrong_loop_assigns(int *a) {
  /*@ loop invariant 0 <= i <= 3; loop assigns i, a[0 .. 1]; loop variant 3 - i; */
  for (int i = 0; i < 3; i++) a[i] = 1;
}

/*@ behavior low: assumes x < 0; behavior high: assumes x > 0; complete behaviors; */
void wrong_complete(int x) {}

/*@ behavior low: assumes x <= 0; behavior high: assumes x >= 0; disjoint behaviors; */
void wrong_disjoint(int x) {}

void wrong_exit(int x) { if (x) exit(1); }

/*@ terminates x > 0; assigns \nothing; */
void may_hang(int x);
void wrong_call_that_may_hang(int x) { may_hang(x); }

/*@ requires n >= 0; decreases n; */
void wrong_decreases(int n) { if (n > 0) wrong_decreases(n); }

/*@ check requires x > 0; ensures \result > 0; */
int wrong_check_assumed(int x) { return x; }

void wrong_label(int x) { x = 1; here: x = 2; /*@ assert \at(x, here) == 2; */ }

//@ lemma wrong_lemma: \forall integer x, y; x / 2 == y / 2 ==> x == y;
