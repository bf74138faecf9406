#include <stdlib.h>
struct node { int key; struct node *next; };
/*@ inductive reachable{L}(struct node *root, struct node *to) {
      case empty{L}: \forall struct node *l; reachable(l, l);
      case step{L}: \forall struct node *l1, *l2; \valid(l1) && reachable(l1->next, l2) ==> reachable(l1, l2);
    } */

/*@ requires \valid(top) && reachable(*top, \null);
    requires \forall struct node *q; q != \null && reachable(*top, q) ==> \separated(top, q);
    assigns *top;
    ensures reachable(*top, \null);
    ensures \result != 0 ==> (*top)->key == key && (*top)->next == \old(*top); */
int push_through(struct node **top, int key) {
  struct node *n = malloc(sizeof *n);
  if (!n) return 0;
  n->key = key; n->next = *top; *top = n;
  return 1;
}

struct stack { struct node *top; int size; };

/*@ requires \valid(s) && \valid(n) && \separated(s, n) && reachable(s->top, \null) && s->size < 1000;
    requires \forall struct node *q; q != \null && reachable(s->top, q) ==> \separated(n, q);
    assigns n->next, s->top, s->size;
    ensures s->top == n && n->next == \old(s->top) && s->size == \old(s->size) + 1;
    ensures reachable(s->top, \null);
    ensures \forall struct node *q; \old(reachable(s->top, q)) ==> reachable(s->top, q); */
void push_counted(struct stack *s, struct node *n) { n->next = s->top; s->top = n; s->size++; }

/*@ requires head != \null && reachable(head, \null) && \freeable(head);
    requires \forall struct node *q; q != \null && reachable(head->next, q) ==> \base_addr(q) != \base_addr(head);
    frees head;
    ensures reachable(\result, \null); */
struct node *pop(struct node *head) { struct node *rest = head->next; free(head); return rest; }

/*@ requires \valid(top) && is_list(*top) && \valid(n) && \separated(top, n);
    requires \forall integer i; 0 <= i < list_length(*top) ==> \separated(top, n, list_node(*top, i));
    assigns *top, n->next;
    ensures is_list(*top) && list_length(*top) == \old(list_length(*top)) + 1; */
void push_node(struct node **top, struct node *n) { n->next = *top; *top = n; }

struct node *first_node;

/*@ requires reachable(first_node, \null);
    assigns first_node;
    ensures reachable(first_node, \null);
    ensures \forall struct node *q; \old(reachable(first_node, q)) ==> reachable(first_node, q); */
void push_global(int key) {
  struct node *n = malloc(sizeof(struct node));
  if (n != NULL) { n->key = key; n->next = first_node; first_node = n; }
}

/*@ requires \valid(at) && \valid(n) && is_list(at) && at != \null;
    requires \forall integer i; 0 <= i < list_length(at) ==> \separated(n, list_node(at, i));
    assigns at->next, n->next;
    ensures at->next == n && is_list(n); */
void insert_after(struct node *at, struct node *n) { n->next = at->next; at->next = n; }

/*@ requires \valid(top) && is_list(*top) && *top != \null;
    requires \forall integer i; 0 <= i < list_length(*top) ==> \separated(top, list_node(*top, i));
    assigns *top;
    ensures \result == \old(*top) && is_list(*top) && list_length(*top) == \old(list_length(*top)) - 1; */
struct node *take(struct node **top) { struct node *first = *top; *top = first->next; return first; }
