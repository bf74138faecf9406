abstract class Shape {
    static int made;
    int scale = 2;

    Shape() { made++; }
    Shape(int scale) { this(); this.scale = scale; }

    abstract int area();
    int weight() { return 100000 + secret(); }
    int grow(int by) { return scale += by; }
    private int secret() { return 1; }
    static int twice(int x) { return 2 * x; }
}

class Square extends Shape {
    int side;
    long total;

    Square(int side) { this.side = side; }

    int area() { return scale * side * side + 70000; }
    int grow(int by, int times) { return grow(by * times); }
    int secret() { return 2; }
}

class Cube extends Square {
    int side = 7;

    Cube(int side) { super(side); }

    int area() { return super.area() * side + 80000; }
    int grow(int by) { return -super.grow(by); }
}

class Job extends Thread {
    int result;

    public void run() { result = 90000; }
    int run(int times) { return result * times; }
}

/** Whole programs. A parameter of type byte gets only small values. */
class Programs {
    static long wide;

    static int rec(byte n) { return n <= 0 ? 1 : n * rec((byte) (n - 1)); }
    static int loop(byte b) { int n = b, acc = 1; while (n > 0) { acc *= n; n--; } return acc; }
    static int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }
    static int bits(long x) { int n = 0; for (; x != 0; x >>>= 1) n += (int) x & 1; return n; }

    static int max(int a, int b) { return a > b ? a : b; }
    static long max(long a, long b) { return a > b ? a : b; }
    static int Max(int a) { return max(a, 7) + (int) max((long) a, 1L); }

    static int dispatch(byte n) {
        Shape shape = n < 2 ? new Square(n) : new Cube(n);
        return shape.grow(n) + shape.area() + new Cube(3).grow(n, 2) + Cube.twice(n);
    }

    static int privateMethod(byte n) { return new Square(n).weight(); }
    static int hiddenField(byte n) { Cube cube = new Cube(n); return cube.side * 1000 + ((Square) cube).side + cube.scale; }
    static int inheritedStatic(byte n) { Shape.made = n; new Cube(1); new Square(1); return Cube.made; }
    static int threadAsObject(byte n) { Job job = new Job(); Thread thread = job; thread.run(); return job.run(n); }

    static int kinds(byte n) {
        Object a = n < 0 ? null : n == 0 ? new int[0] : n == 1 ? "text (with) \"odd\" é\0; parts" : new Cube(n);
        Object b = a, c = b, d = c;
        Object e = d;
        return (e instanceof Square ? 1 : 0) + (e instanceof String ? 2 : 0) + (e instanceof Object ? 4 : 0)
            + (e == null ? 8 : 0) + (e != null ? 16 : 0) + (a == e ? 32 : 0) + (a != "plain" ? 64 : 0);
    }

    static long wideFields(long x) {
        Square square = new Square(1);
        long[] cells = new long[2];
        wide = cells[1] = square.total = x;
        square.total++;
        cells[1]++;
        Echo ignored = new Echo();
        ignored.same(x);
        return wide + square.total + cells[0] + cells[1];
    }

    static int narrowArrays(int x) {
        byte[] bytes = {(byte) x, 0};
        char[] chars = {(char) x};
        short[] shorts = {(short) x};
        boolean[] flags = {x < 0, false};
        int[] ints = new int[3];
        int y = ints[2] = x;
        return bytes[0] + chars[0] + shorts[0] + (flags[0] ? 1 : 0) + ints[1] + ints[2] + ints.length + y;
    }

    static double realArrays(float x, double y) {
        float[] floats = {x, 0};
        double[] doubles = {0, y};
        return floats[0] + floats[1] + doubles[0] + doubles[1];
    }

    static int matrix(byte n) {
        int[][] cells = new int[2][3];
        Shape[] shapes = {new Square(n)};
        for (int i = 0; i < 6; i++) cells[i / 3][i % 3] = i * n;
        return cells[1][2] - cells[0][1] + cells[1].length + shapes[0].area();
    }

    static synchronized int locked(byte n) {
        Object lock = new Object();
        Object other = null;
        lock = other == null ? lock : other;
        synchronized (lock) { synchronized (lock) { new Square(n).area(); return n + 1; } }
    }

    static int handled(int x) {
        try { x++; } catch (RuntimeException e) { System.out.println("never " + x); } finally { x *= 2; }
        return x;
    }

    static int cast(byte n) { Object shape = new Square(n); return ((Square) shape).side; }
}

class Echo {
    long same(long x) { return x; }
    private static Object first(Object a) { a = a; return a; }
}
