/* An assertion is a condition to prove. */
#undef assert
#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
#define assert(condition) __cert_assert(condition)
#endif
