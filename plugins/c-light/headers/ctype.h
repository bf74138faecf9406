#ifndef __CERT_CTYPE_H
#define __CERT_CTYPE_H
/*@ requires -1 <= c <= 255; assigns \nothing; ensures \result != 0 <==> '0' <= c <= '9'; */
int isdigit(int c);

/* These depend on the locale. */
int isalpha(int c), isalnum(int c), isspace(int c), isupper(int c), islower(int c), toupper(int c), tolower(int c);
#endif
