// Each line that should draw a warning ends with its code and a part of its message.
enum Colour { RED }
record Point(int x) {}
class Listing extends java.util.ArrayList<String> {} // unsupported: the method java.util.ArrayList.<init>()
class Closer implements java.io.Closeable { public void close() {} }
class Quick extends Error { public String toString() { return "a" + getMessage(); } }

class Refused {
    static int fine(int x) { return Math.abs(x) / x; }
    static double power(double x) {
        double y = Math.pow(x, 2); // unsupported: Refused.power, pc 4: the machine lacks the method java.lang.Math.pow(double, double)
        return Math.sin(y);
    }
    static Object input() { return System.in; } // unsupported: the field java.lang.System.in
    static Object list() { return new Listing(); } // unsupported: the class java.util.ArrayList, which Listing extends
    static Runnable lambda() { return () -> {}; } // unsupported: lambdas and method references
    static boolean same(Double x) { return x.equals(x); } // unsupported: the method java.lang.Double.equals(Object)
    static boolean closes(Object x) { return x instanceof AutoCloseable; } // unsupported: which may extend java.lang.AutoCloseable
    static Object wrap(Quick x) { return new Error(x); } // unsupported: java.lang.Error.<init>(Throwable)
    static Thread task(Runnable x) { return new Thread(x); } // unsupported: java.lang.Thread.<init>(Runnable)
    public static void main(String[] arguments) { System.exit(1); }
}
