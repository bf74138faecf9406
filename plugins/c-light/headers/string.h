#ifndef __CERT_STRING_H
#define __CERT_STRING_H
#include <stddef.h>

/*@ requires \exists integer n; 0 <= n && \valid_read(s + (0 .. n)) && s[n] == 0;
    assigns \nothing;
    ensures \valid_read(s + (0 .. \result)) && s[\result] == 0;
    ensures \forall integer i; 0 <= i < \result ==> s[i] != 0; */
size_t strlen(const char *s);

int strcmp(const char *s, const char *t), strncmp(const char *s, const char *t, size_t n);
char *strcpy(char *to, const char *from), *strncpy(char *to, const char *from, size_t n);
char *strcat(char *to, const char *from), *strchr(const char *s, int c);
void *memcpy(void *to, const void *from, size_t n), *memmove(void *to, const void *from, size_t n);
void *memset(void *to, int c, size_t n);
int memcmp(const void *p, const void *q, size_t n);
#endif
