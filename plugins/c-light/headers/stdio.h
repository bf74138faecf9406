#ifndef __CERT_STDIO_H
#define __CERT_STDIO_H
#include <stddef.h>
#define EOF (-1)

//@ assigns \nothing;
int putchar(int c);

/*@ assigns \nothing; ensures -1 <= \result <= 255; */
int getchar(void);

int puts(const char *text);
int printf(const char *format, ...), scanf(const char *format, ...);
#endif
