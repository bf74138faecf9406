class Rates {
    static int rate = 15;

    static int pay(int hours) { return hours * rate; }
    int hourly() { return rate; }
}

class Doomed {
    static int zero;
    static int value = 1 / zero;

    static int one() { return 1; }
}

class Risks {
    int count;

    static int share(int a, int b) { return a / b; }
    static int viaShare(int a, int b) { return 1 + share(a, b); }
    static int orZero(int a, int b) { try { return share(a, b); } catch (ArithmeticException e) { return 0; } }
    static int root(int x) { return x < 0 ? (int) Math.pow(x, 0.5) : x; }
    static int wage(int hours) { return Rates.pay(hours); }
    static int clamp(int x) { return Math.max(0, Math.min(x, 9)); }
    static int days(int month) { switch (month) { case 2: return 28; case 4: case 6: return 30; default: return 31; } }
    static String greet(String name, int[][] grid) { return name + grid[1][0]; }
    static int[] zeros(int n) { return new int[n]; }
    static int one(int[] from) { int[] to = new int[1]; to[0] = 1; from[0] = 2; return to[0]; }
    static void race() { new Thread() { public void run() { share(1, 0); } }.start(); }
    static int power(int t, int result) { for (int s = 0; s < t; s++) result = 1; return result; }
    int drain() { while (count > 0) count--; return count; }
}
