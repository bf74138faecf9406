import java.util.Iterator;

interface Named { int id(); default int twice() { return 2 * id(); } static int zero() { return 0; } }
interface Louder extends Named { default int twice() { return 20 * secret(); } private int secret() { return id(); } }
class Quiet implements Named, Cloneable {
    int[] cells = {1};
    public int id() { return 1; }
    public int id(int plus) { return plus + 1; }
    public boolean equals(Object other) { return other instanceof Quiet; }
    Quiet copy() throws CloneNotSupportedException { return (Quiet) clone(); }
}
class Loud extends Quiet implements Louder { public int id() { return 3; } }
class Both implements Named, Louder {
    public int id() { return 5; }
    public int twice() { return Louder.super.twice() + 1; }
    Object copy() throws CloneNotSupportedException { return clone(); }
}
enum Suit { CLUBS, HEARTS { int rank() { return 9; } }; int rank() { return 1; } Object copy() throws Exception { return clone(); } }
record Pair(int left, long right) {}
class Copier extends Thread { Object copy() throws Exception { return clone(); } }

/** Interfaces, types, switches, wide instructions and strings. A parameter of type byte gets only small values. */
class Kinds {
    static Object sample(int n) {
        Object[] all = {null, new Quiet(), new Loud(), new Both(), new int[1], new int[1][1], new Loud[1], new Named[1][],
            new long[1][2][], "text", 5, Suit.HEARTS, new Object(), new byte[1], new boolean[1]};
        return all[Math.floorMod(n, all.length)];
    }

    static int viaInterface(byte n) { Named x = (Named) sample(n); return x.twice() * 100 + x.id() + Named.zero(); }
    static int viaClass(byte n) { Quiet x = (Quiet) sample(n); return x.twice() + x.id(4); }
    static boolean viaObject(byte n) { return sample(n).equals(sample(n)); }
    @SuppressWarnings("unchecked")
    static int viaComparable(byte a, byte b) { return ((Comparable<Object>) sample(9 + (a & 1))).compareTo(sample(b)); }
    static int viaNumber(byte n) { Number x = n < 5 ? (Number) (int) n : (Number) (long) n; return x.intValue() + (int) x.longValue(); }

    static int types(byte n) {
        Object x = sample(n);
        boolean[] tests = {x instanceof Named, x instanceof Louder, x instanceof Quiet, x instanceof Cloneable,
            x instanceof java.io.Serializable, x instanceof Object[], x instanceof int[], x instanceof int[][],
            x instanceof Named[], x instanceof Object[][], x instanceof Cloneable[], x instanceof long[][][],
            x instanceof Comparable, x instanceof Enum, x instanceof byte[]};
        int bits = 0;
        for (boolean test : tests) bits = 2 * bits + (test ? 1 : 0);
        return bits;
    }

    static int stored(byte a, byte b) { ((Object[]) sample(5 + (a & 3)))[0] = sample(b); return 1; }

    static int fresh(byte n) {
        byte[][] bytes = new byte[2][n & 3];
        String[][][] partial = new String[1][2][];
        bytes[0][1] = n;
        return bytes[0][1] + bytes[1][1] + (partial[0][1] == null && new Quiet[1][0] == null ? 1000 : 0);
    }

    static int cloned(byte n) throws Exception {
        if (n == 0) new Both().copy();
        if (n == 1) Suit.CLUBS.copy();
        if (n == 2) new Copier().copy();
        Quiet one = new Loud(), two = one.copy();
        int[] cells = one.cells.clone();
        two.cells[0] = n;
        return two.id() + 10 * one.cells[0] + 1000 * cells[0] + (one == two ? 1 : 0);
    }

    static String enums(byte n) {
        Suit suit = Suit.values()[n];
        switch (suit) { case CLUBS: return suit.name() + suit.rank(); default: return suit.toString() + suit.ordinal() + suit.rank(); }
    }

    static long records(int a, long b) { Pair pair = new Pair(a, b); return pair.left() - pair.right(); }

    static int iterated(byte n) {
        Iterable<Integer> range = new Iterable<>() {
            public Iterator<Integer> iterator() {
                return new Iterator<>() {
                    int next;
                    public boolean hasNext() { return next < (n & 7); }
                    public Integer next() { return next++; }
                };
            }
        };
        int sum = 0;
        for (int each : range) sum += each;
        return sum;
    }

    static int boxes(int a) {
        Integer x = a, y = a;
        Long p = (long) a, q = (long) a;
        Character c = (char) a, d = (char) a;
        return (x == y ? 1 : 0) + (p == q ? 2 : 0) + (c == d ? 4 : 0) + (Boolean.valueOf(a > 0) == Boolean.TRUE ? 8 : 0)
            + (Boolean.FALSE ? 16 : 0);
    }

    static int dense(int x) { switch (x) { case -1: return 5; case 0: x += 1000; case 1: return x; case 2: return 9; default: return -9; } }
    static int sparse(int x) { x++; switch (x) { case Integer.MIN_VALUE: return 1; case 32: return 2; case 32769: return 3; } return 0; }
    static int words(String s) { switch (s) { case "": return 1; case "ab": return 2; case "Aa": case "BB": return 3; default: return 4; } }
    static long constants(long x) { return x * 86400000L + Long.MIN_VALUE + Integer.MAX_VALUE + Long.SIZE; }
    static double realConstants(double x) { return x * 0.1 + -2.5e300; }
    static String joined(int a, String s) { return "<\u0001" + a + s + (char) a + (a > 0) + (long) a * a + (byte) a + "é\"\ud800" + (Object) a; }
    static int formats(char which) {
        String[] specifiers = {"%d", "%s", "%c", "%b", "%f", "%5d", "%12s", "%.2f", "%8.3f", "%n%%", "%.f", "%.2d", "%5n", "%", "%0d", "%d %d"};
        Object[] values = {null, 1, 2L, 'c', 0.5, "s", true, new int[0], new Quiet()};
        return String.format(specifiers[which % 16], values[which / 16 % 9]) == null ? 0 : 1;
    }

    static boolean literals() { return Literal.text() == "text" && new String("a") != "b"; }
    static int locksItsClass(int x) { synchronized (Kinds.class) { return x + (Kinds.class.desiredAssertionStatus() ? 1 : 0); } }
}

class Literal { static String text() { return "text"; } }
