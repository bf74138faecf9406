#include <stdlib.h>
struct node { int key; struct node *next; };
struct point { int x, y; };

/*@ requires \valid(p) && \valid(q) && \valid(n) && \separated(n, p) && \separated(n, q);
    assigns p->x, q->x, *n;
    ensures p->x == \old(q->x) && q->x == \old(p->x) && p->y == \old(p->y) && q->y == \old(q->y); */
void swap_x(struct point *p, struct point *q, int *n) { int x = p->x; p->x = q->x; q->x = x; *n = 0; }

/*@ requires 0 < n <= 1000; assigns \nothing; allocates \result;
    ensures \result != \null ==> \valid(\result + (0 .. n-1)) && \forall integer i; 0 <= i < n ==> \result[i] == i; */
int *iota(int n) {
  int *a = malloc(n * sizeof(int));
  if (a == NULL) return NULL;
  for (int i = 0; i < n; i++) a[i] = i;
  return a;
}

//@ requires \valid(p); assigns \nothing; allocates \nothing; ensures \result == *p;
int borrowed(int *p) { int *q = calloc(1, sizeof *q); if (!q) return *p; *q += *p; int r = *q; free(q); return r; }

//@ requires \valid(p); assigns \nothing; ensures \valid(p);
void churn(int *p, int n) { for (int i = 0; i < n; i++) { int *q = malloc(sizeof *q); if (q) *q = i; free(q); } }

//@ predicate linked(struct node *p) = p == \null || (\valid(p) && linked(p->next));
//@ requires linked(p) && p != \null; assigns \nothing; ensures linked(\result);
struct node *rest(struct node *p) { return p->next; }

//@ requires linked(p); assigns \nothing;
int last_key(struct node *p) { return !p ? 0 : p->next ? last_key(p->next) : p->key; }

/*@ inductive chain{L}(struct node *p, integer n) {
      case none{L}: chain(\null, 0);
      case more{L}: \forall struct node *p, integer n; \valid(p) && chain(p->next, n) ==> chain(p, n + 1); } */
//@ requires n > 0 && chain(p, n); assigns \nothing; ensures chain(\result, n - 1);
struct node *shorter(struct node *p, int n) { return p->next; }

//@ requires is_list(p); ensures \forall integer i; 0 <= i < list_length(p) ==> list_node(p, i)->key == 0;
void clear(struct node *p) { for (struct node *n = p; n; n = n->next) n->key = 0; }

//@ assigns \nothing; ensures \result == x;
int same(int x) { return x; }
//@ assigns \nothing; ensures \result == 0;
int zero(int x) { return 0; }
static const struct { int (*run)(int); } table[] = {{same}, {&zero}};
//@ requires 0 <= i < 2; ensures \result == (i == 0 ? 5 : 0);
int dispatch(int i) { return table[i].run(5); }

/*@ inductive even(integer n) { case none: even(0); case two: \forall integer n; even(n) ==> even(n + 2); }
    lemma even_sum: \forall integer m, n; even(m) && even(n) ==> even(m + n); */
