// Each line that should draw a diagnostic ends with its code and a part of its message.
class Link {
    Link next;
    Link previous;
    Link partner;

    Link() { this(true); }
    Link(boolean first) { next = null; if (first) previous = null; }
}

class Warned {
    static final int LIMIT = 100000;
    static int seed = 7; // static-initializer: static initializer of Warned
    static Link root;

    static int safe(int x, long y) { return x / 2 + x % LIMIT + x / -100; }
    static int ratio(int a, int b) { return a / b; } // division: Warned.ratio, pc 2: if the divisor is zero
    static int either(int a, int b) { return a % (a > 0 ? b : 2); } // division: gives the dividend
    static Link assigned(Link x) { return x.next; }
    static Link sometimes(Link x) { return x.previous; } // default-value: Link.previous holds 0
    static Link never(Link x) { return x.partner.next; } // default-value: Link.partner holds 0
    static Link global() { return root; } // default-value: Warned.root holds 0
    static Link[] cells() { return new Link[3]; } // default-value: ANEWARRAY
    static int[][] grid() { return new int[2][2]; } // default-value: MULTIANEWARRAY
    static boolean same(String x) { return x == "x"; } // string-identity: not ==
    static long minus(long a, long b) { return a - b; } // flawed-opcode: LSUB
    static Link cast(Object x) { return (Link) x; } // dropped-cast: the cast to Link
    static void locked(Link x) { synchronized (x) { seed++; } }
    static int caught(int[] x) {
        try { return x[0]; }
        catch (RuntimeException e) { throw new Error(e); } // dropped-handler: never runs
    }
    public static void main(String[] arguments) { System.out.println(seed); }
}
