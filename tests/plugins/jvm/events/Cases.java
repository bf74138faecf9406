class Cases {
    int value;
    static int last;

    static int fib(int n) { return n <= 0 ? 0 : n == 1 ? 1 : fib(n - 1) + fib(n - 2); }
    static long add(long a, int b) { return a + b; }
    int get() { return value; }
    void set(int x) { value = x; }

    static int big() { return 100000; }
    static int clamp(int x) { return x > big() ? big() : x; }
    static int drain(int n) { while (n > 0) n--; return n; }
    static int nested(int n) {
        int r = 0;
        for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) r = clamp(j);
        return r;
    }
    static int find(int[] cells, int x) {
        for (int i = 0; i < cells.length; i++) if (cells[i] == x) return i;
        return -1;
    }
    static int callsLoop(int n) { return drain(n); }
    static void forever() { while (true) {} }
    static void remember(int x) { last = x; }
}
