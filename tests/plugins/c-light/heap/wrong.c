// Each function whose name starts with `wrong_` is refuted. gcc's sanitizers stop those that start with `wrong_run_`.
#include <stdlib.h>
struct node { int key; struct node *next; };

int wrong_run_unchecked(void) { int *p = malloc(sizeof *p); *p = 1; return *p; }
int wrong_run_dangling(void) { int *p = calloc(1, sizeof *p); if (!p) return 0; free(p); return *p; }
void wrong_run_twice(void) { int *p = malloc(sizeof *p), *q = p; free(p); free(q); }
void wrong_run_local(void) { int x = 0; free(&x); }
void wrong_run_interior(void) { int *p = malloc(2 * sizeof *p); if (p) free(p + 1); }
void wrong_run_small(void) { struct node *p = malloc(sizeof p); if (p) p->next = 0; }
//@ requires 0 < n < 9;
void wrong_run_past(int n) { int *p = malloc(n * sizeof *p); if (p) p[n] = 0; }
//@ requires \valid(p);
void wrong_run_stack(int *p) { free(p); }
//@ requires \valid(p) && \freeable(p) && \valid(q);
int wrong_run_alias(int *p, int *q) { free(p); return *q; }
//@ requires is_list(p);
int wrong_run_empty(struct node *p) { return p->key; }

//@ requires \freeable(p); assigns \nothing; frees p;
void release(int *p) { free(p); }
//@ requires \valid(p) && \freeable(p);
int wrong_run_released(int *p) { release(p); return *p; }
//@ requires \freeable(p); assigns \nothing;
void silently(int *p) { free(p); }
//@ requires \valid(p) && \freeable(p);
int wrong_run_silent(int *p) { silently(p); return *p; }

//@ requires \freeable(p); frees \nothing;
void wrong_frees(int *p) { free(p); }
//@ requires \freeable(p); allocates \nothing;
void wrong_frees_by_call(int *p) { release(p); }
//@ allocates \result;
int *wrong_leak(void) { int *p = malloc(sizeof *p); return malloc(sizeof *p); }
//@ ensures \result == \null || \fresh(\result, 4);
int *wrong_size(void) { return malloc(5); }
//@ requires \valid(p) && \freeable(p); ensures \valid(p);
void wrong_still_valid(int *p) { free(p); }
//@ ensures \result == \null || \result->next == \null;
struct node *wrong_unset(void) { return malloc(sizeof(struct node)); }
//@ requires \valid(p); assigns \nothing;
void wrong_assigns(int *p) { int *q = malloc(sizeof *q); *p = 0; free(q); }

//@ assigns \nothing; allocates \result; ensures \result == \null || \fresh(\result, sizeof(int));
int *make(void) { return malloc(sizeof(int)); }
int wrong_out_of_scope(void) { int *p; { int x = 1; p = &x; make(); } return *p; }

//@ requires is_list(p) && \valid(n); ensures is_list(n);
void wrong_cycle(struct node *p, struct node *n) { n->next = p; }
/*@ inductive chain{L}(struct node *p, integer n) {
      case none{L}: chain(\null, 0);
      case more{L}: \forall struct node *p, integer n; \valid(p) && chain(p->next, n) ==> chain(p, n + 1); } */
//@ requires n > 0 && chain(p, n); ensures chain(\result, n);
struct node *wrong_count(struct node *p, int n) { return p->next; }

//@ assigns \nothing; ensures \result == 1;
int one(void) { return 1; }
//@ assigns \nothing; ensures \result == 2;
int two(void) { return 2; }
//@ requires f == one || f == two; ensures \result == 1;
int wrong_case(int (*f)(void)) { return f(); }
int wrong_any_pointer(int (*f)(void)) { return f(); }

void wrong_label(void) { int i = 0; again: /*@ invariant i < 2; loop variant 3 - i; */ if (++i < 3) goto again; }

//@ requires \valid(a + (0 .. 1)); ensures permutation{Pre, Post}(a, 0, 2);
void wrong_permutation(int a[]) { a[0] = 0; }
