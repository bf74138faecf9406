; GCL can call C only from compiled code, and Debian's has no fork of its own.

(in-package "ACL2-CERT-DRIVER")

(si::clines "extern void *dlsym(void *, const char *);"
            "static long cert_word(object x) { return type_of(x) == t_fixnum ? fix(x) : (long) x->ust.ust_self; }"
            "fixnum cert_call(object name, object a, object b, object c) {"
            "  int (*function)(long, long, long) = dlsym(0, (char *) name->ust.ust_self);"
            "  return function ? function(cert_word(a), cert_word(b), cert_word(c)) : -1; }")

(si::defentry call-c (si:object si:object si:object si:object) (fixnum "cert_call"))
