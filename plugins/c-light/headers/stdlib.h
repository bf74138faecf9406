#ifndef __CERT_STDLIB_H
#define __CERT_STDLIB_H
#include <stddef.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647

/*@ requires x > -2147483647 - 1; assigns \nothing; ensures \result == \abs(x); */
int abs(int x);

/*@ requires x > -9223372036854775807 - 1; assigns \nothing; ensures \result == \abs(x); */
long labs(long x);

/*@ requires x > -9223372036854775807 - 1; assigns \nothing; ensures \result == \abs(x); */
long long llabs(long long x);

/*@ assigns \nothing; ensures 0 <= \result <= RAND_MAX; */
int rand(void);

//@ assigns \nothing;
void srand(unsigned seed);

/*@ assigns \nothing; exits \exit_status == status; ensures \false; */
void exit(int status);

/*@ assigns \nothing; exits \exit_status != 0; ensures \false; */
void abort(void);

int atoi(const char *text);
/* malloc, calloc and free are built in. Contracts that were written for Frama-C list this variable. */
//@ ghost extern int __fc_heap_status;
void *malloc(size_t size), *calloc(size_t count, size_t size), *realloc(void *block, size_t size);
void free(void *block);
#endif
