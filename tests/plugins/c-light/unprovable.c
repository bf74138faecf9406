// Every function here claims something that is not so, although no run that the plugin tries shows it.
int flag;

//@ ensures 1 / 0 == 0;
void division_by_zero(void) {}

//@ ensures x % 0 == x;
void remainder_by_zero(int x) {}

/*@ requires \valid(a); ensures a[1] == 0 || a[1] == a[0]; */
void outside_the_array(int *a) {}

/*@ requires \valid(p) && \valid(bytes); ensures \result == 1; */
int through_bytes(int *p, unsigned char *bytes) { *p = 1; *bytes = 2; return *p; }

/*@ requires \valid(p) && \valid(q); ensures \result == 1; */
long through_the_other_sign(long *p, unsigned long *q) { *p = 1; *q = 2; return *p; }

//@ ensures \result == 0;
int adjacent_objects(void) { int x[1] = {0}, y[1] = {0}; return x + 1 == y; }

//@ ensures \result == 0;
int shared_strings(void) { const char *s = "a", *t = "a"; return s == t; }

//@ ensures \false;
void endless_loop(void) { while (1) {} }

//@ ensures \false;
void endless_recursion(int n) { endless_recursion(n); }

//@ ensures \true;
void anything(void);

//@ ensures flag == \old(flag);
void missing_assigns(void) { anything(); }

//@ axiomatic Clock { logic integer time{L}; }

//@ ensures time{Post} == time{Pre};
void missing_reads(void) { anything(); }

int last_iteration_pointer(void) {
  int *p = 0, sum = 0;
  for (int i = 0; i < 2; i++) { int x = 1; if (p) sum = *p; p = &x; }
  return sum;
}
