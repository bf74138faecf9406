/** One method for each arithmetic opcode, named after it, and more for locals, constants and jumps. */
class Ops {
    static int iadd(int a, int b) { return a + b; }
    static int isub(int a, int b) { return a - b; }
    static int imul(int a, int b) { return a * b; }
    static int idiv(int a, int b) { return a / b; }
    static int irem(int a, int b) { return a % b; }
    static int ineg(int a) { return -a; }
    static int iand(int a, int b) { return a & b; }
    static int ior(int a, int b) { return a | b; }
    static int ixor(int a, int b) { return a ^ b; }
    static int ishl(int a, int b) { return a + (a << b); }
    static int ishr(int a, int b) { return a + (a >> b); }
    static int iushr(int a, int b) { return a + (a >>> b); }
    static long i2l(int a) { return (long) a; }
    static float i2f(int a) { return (float) a; }
    static double i2d(int a) { return (double) a; }

    static long ladd(long a, long b) { return a + b; }
    static long lsub(long a, long b) { return a - b; }
    static long lmul(long a, long b) { return a * b; }
    static long ldiv(long a, long b) { return a / b; }
    static long lrem(long a, long b) { return a % b; }
    static long lneg(long a) { return -a; }
    static long land(long a, long b) { return a & b; }
    static long lor(long a, long b) { return a | b; }
    static long lxor(long a, long b) { return a ^ b; }
    static long lshl(long a, int b) { return a + (a << b); }
    static long lshr(long a, int b) { return a + (a >> b); }
    static long lushr(long a, int b) { return a + (a >>> b); }
    static int l2i(long a) { return (int) a; }
    static float l2f(long a) { return (float) a; }
    static double l2d(long a) { return (double) a; }

    static float fadd(float a, float b) { return a + b; }
    static float fsub(float a, float b) { return a - b; }
    static float fmul(float a, float b) { return a * b; }
    static float fdiv(float a, float b) { return a / b; }
    static float frem(float a, float b) { return a % b; }
    static float fneg(float a) { return -a; }
    static int f2i(float a) { return (int) a; }
    static long f2l(float a) { return (long) a; }
    static double f2d(float a) { return (double) a; }
    static int fcmpg(float a, float b) { return a < b ? 1 : a <= b ? 2 : 3; }
    static int fcmpl(float a, float b) { return a > b ? 1 : a == b ? 2 : 3; }

    static double dadd(double a, double b) { return a + b; }
    static double dsub(double a, double b) { return a - b; }
    static double dmul(double a, double b) { return a * b; }
    static double ddiv(double a, double b) { return a / b; }
    static double drem(double a, double b) { return a % b; }
    static double dneg(double a) { return -a; }
    static int d2i(double a) { return (int) a; }
    static long d2l(double a) { return (long) a; }
    static float d2f(double a) { return (float) a; }
    static int dcmpg(double a, double b) { return a < b ? 1 : a <= b ? 2 : 3; }
    static int dcmpl(double a, double b) { return a > b ? 1 : a == b ? 2 : 3; }

    static int i2b(int a) { return (byte) a; }
    static int i2c(int a) { return (char) a; }
    static int i2s(int a) { return (short) a; }
    static int lcmp(long a, long b) { return a < b ? -1 : a == b ? 0 : 1; }
    static int iinc(int a) { a += 127; a -= 128; a++; return a; }

    static int compare(int a, int b) {
        return (a < b ? 1 : 0) + (a <= b ? 2 : 0) + (a == b ? 4 : 0)
            + (a != b ? 8 : 0) + (a > b ? 16 : 0) + (a >= b ? 32 : 0);
    }
    static int sign(int a) {
        return (a < 0 ? 1 : 0) + (a <= 0 ? 2 : 0) + (a == 0 ? 4 : 0)
            + (a != 0 ? 8 : 0) + (a > 0 ? 16 : 0) + (a >= 0 ? 32 : 0);
    }

    static int intConstants(int a) { return (((a * -1 + 2) * 3 + 4) * 5 + -128) * 32767 + 123456789 + -32769; }
    static long longConstants(boolean a) { return a ? 0L : 1L; }
    static float floatConstants(byte a) { return a < 0 ? 0f : a == 0 ? 1f : a == 1 ? 2f : a == 2 ? -0f : -1.1e-40f; }
    static double doubleConstants(boolean a) { return a ? 0.0 : 1.0; }

    static int intLocals(int a, int b) { int c = a, d = b, e = c; a = d; b = e; return a - b; }
    static float floatLocals(float a, float b) { float c = a, d = b, e = c; a = d; b = e; return a - b; }
    static long evenLongs(long a, long b) { long c = a; a = b; b = c; return a ^ (b + b); }
    static long oddLongs(boolean p, long a) { long b = a; a = b + b; return p ? a : b; }
    static double evenDoubles(double a, double b) { double c = a; a = b; b = c; return a - (b + b); }
    static double oddDoubles(boolean p, double a) { double b = a; a = b + b; return p ? a : b; }
}
