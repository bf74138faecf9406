// Correct functions that use what the examples do not.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct buffer { int *cells; size_t size; };
struct link { int key; struct link *next; };
static const int squares[] = {0, 1, 4, 9};
static int calls = 7;

/*@ axiomatic Steps {
      logic integer steps(integer n);
      axiom none: steps(0) == 0;
      axiom more: \forall integer n; n > 0 ==> steps(n) == steps(n-1) + 2;
    }
    lemma steps_double: \forall integer n; n >= 0 ==> steps(n) == 2 * n;

    inductive even(integer n) {
      case zero: even(0);
      case further: \forall integer n; even(n) ==> even(n+2);
    }
    lemma four_is_even: even(4);

    predicate kept{K, L}(int *a, integer n) = \forall integer j; 0 <= j < n ==> \at(a[j], K) == \at(a[j], L); */

/*@ requires 0 <= n <= 1000; assigns \nothing; ensures \result == steps(n); */
int twice(int n) { return 2 * n; }

/*@ requires 0 <= t < 4; ensures \result == t * t; */
int square(int t) { return squares[t]; }

/*@ requires \valid(b) && b->size > 1 && \valid(b->cells + (0 .. b->size-1));
    assigns b->cells[b->size-1];
    ensures kept{Pre, Post}(b->cells, b->size-1) && \result == b->cells + b->size-1; */
int *clear_last(struct buffer *b) { int *last = &b->cells[b->size - 1]; *last = 0; return last; }

/*@ requires \valid(node); assigns node->next; ensures \result->next == head; */
struct link *push(struct link *head, struct link *node) { node->next = head; return node; }

/*@ requires 0 <= n <= 100 && \valid_read(a + (0 .. n-1));
    ensures \result == \numof(0, n-1, \lambda integer j; a[j] > 0); */
int positives(const int *a, int n) { int c = 0; for (int i = 0; i < n; i++) c += a[i] > 0; return c; }

/*@ assigns \nothing; exits \exit_status == 2 && x < 0; ensures \result >= 0; */
int or_exit(int x) { if (x < 0) exit(2); return x; }

/*@ terminates x <= 0; ensures \let zero = 0; x <= zero; */
void spin(int x) { while (x > 0) {} }

/*@ requires x >= 0; ensures \result == 0; */
int drain(int x) { /*@ loop invariant x >= 0; */ while (x) x /= 2; return x; }

/*@ requires \valid(p) && \valid(q); ensures {*p, *q} == \old({*p, *q}); */
void exchange(int *p, int *q) { int saved = *p; *p = *q; *q = saved; }

void count_down(unsigned n) { while (n--) {} }

/*@ assigns \nothing; ensures 1 <= \result <= 6; */
int roll(void);

int later(int c) { int x; if (c) x = roll(); return c ? 6 / x : 0; }

/*@ ghost /@ requires \valid(count) && *count < 9; assigns *count; ensures *count == \old(*count) + 1; @/
    void tick(int \ghost *count) { (*count)++; } */

/*@ requires x \in {1, 2}; check requires x > 0; ensures \at(calls, Init) == 7; */
void ghostly(int x) /*@ ghost (int start) */ {
  //@ ghost int count = 0;
  //@ ghost tick(&count);
  //@ assert (count == 1);
  //@ admit start > 0;
  assert(x < 3);
}

//@ ensures \result == 2;
size_t short_text(void) { return strlen("ab"); }

int main(void) {
  //@ assert calls == 7;
  return 0;
}
