#ifndef __CERT_MATH_H
#define __CERT_MATH_H
double fabs(double), sqrt(double), pow(double, double), floor(double), ceil(double);
#endif
