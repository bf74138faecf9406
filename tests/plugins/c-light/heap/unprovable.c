// No function with a body is proved, although no test may show why.
#include <stdlib.h>
struct node { int key; struct node *next; };

// An address may be used again.
//@ requires \freeable(p); ensures \result != p;
int *reused(int *p) { free(p); return malloc(sizeof *p); }
//@ requires \freeable(p) && \valid(q) && p != q; ensures \result == 0;
int compared(int *p, int *q) { free(p); return p == q; }

// The list may be a cycle.
//@ requires \forall integer i; 0 <= i ==> list_node(p, i) == \null || \valid(list_node(p, i));
void circling(struct node *p) { while (p) p = p->next; }
void jumping(int x) { again: if (x) goto again; }

//@ requires \valid(p) && \freeable(p); assigns \nothing; frees p;
void maybe_frees(int *p);
//@ requires \valid(p) && \freeable(p);
int after_it(int *p) { maybe_frees(p); return *p; }

//@ requires \valid(p) && \freeable(p);
int freed_in_loop(int *p, int n) {
  int *q = p;
  //@ loop invariant q == p || q == \null; loop invariant q != \null ==> \freeable(q); loop assigns n, q;
  for (; n > 0; n--) { free(q); q = 0; }
  return *p;
}
