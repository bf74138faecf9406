#ifndef __CERT_SYS_TYPES_H
#define __CERT_SYS_TYPES_H
#include <stddef.h>
typedef long ssize_t, off_t, time_t;
#endif
