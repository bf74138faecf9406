// Each line that should draw a diagnostic ends with its code and a part of its message.
interface Sized { int size(); default int twice() { return 2; } }
enum Colour { RED } // unsupported: Colour extends java.lang.Enum

class Box implements Sized {
    public int size() { return 1; }
    native int outside();
}

class Locked extends Thread {
    public synchronized void run() {} // unsupported: Locked.run is synchronized
}

class Refused {
    static int dense(int x) { switch (x) { case 1: return 5; case 2: return 6; case 3: return 9; default: // unsupported-opcode: Refused.dense, pc 1: M5 lacks TABLESWITCH
        throw null; } } // unsupported-opcode: M5 lacks ATHROW
    static int sparse(int x) { switch (x) { case 1: return 5; case 1000: return 6; default: return 0; } } // unsupported-opcode: M5 lacks LOOKUPSWITCH
    static Box cast(Object x) { return (Box) x; } // unsupported-opcode: M5 lacks CHECKCAST
    static int viaInterface(Sized x) { return x.size(); } // unsupported-opcode: M5 lacks INVOKEINTERFACE
    static String concat(int x) { return "x" + x; } // unsupported-opcode: M5 lacks INVOKEDYNAMIC
    static int far(int x) { x += 1000; return x; } // unsupported-opcode: M5 lacks WIDE
    static long two() { return 2L; } // flawed-opcode: LDC2_W pushes one slot
    static long minus(long a, long b) { return a - b; } // flawed-opcode: Refused.minus, pc 2: M5's LSUB
    static byte[][] bytes() { return new byte[2][2]; } // flawed-opcode: keep only the lowest bit
    static void print() { System.out.println(1); } // unsupported: needs the field java.lang.System.out
    static int abs(int x) { return Math.abs(x); } // unsupported: needs the method java.lang.Math.abs(int)
    static Object builder() { return new StringBuilder(); } // unsupported: needs the class java.lang.StringBuilder
    static Object literal() { return Box.class; } // unsupported: cannot load a class constant
    static boolean isSized(Object x) { return x instanceof Sized; } // unsupported: knows no interfaces
    static boolean isArray(Object x) { return x instanceof int[]; } // unsupported: array types such as int[]
    static int inherited(Box x) { return x.twice(); } // unsupported: needs the method Box.twice()
    static int foreign(Box x) { return x.outside(); } // unsupported: which is native
    static Thread task(Runnable x) { return new Thread(x); } // unsupported: java.lang.Thread.<init>(Runnable)
}
