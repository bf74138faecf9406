class Trouble extends RuntimeException {
    final int code;

    Trouble(int code) { super("code " + code); this.code = code; }
}

/** Exceptions. A parameter of type byte gets only small values. */
class Faults {
    int value;
    long wide;

    int get() { return value; }
    private int hidden() { return 1; }
    synchronized int failLocked(int n) { return 1 / n; }

    static int raise(byte n) {
        Faults none = null;
        int[] missing = null, three = new int[3];
        Object[] strings = new String[1];
        switch (n) {
            case 0: return 1 / n;
            case 1: return (int) (5L % (n - 1));
            case 2: return none.value;
            case 3: none.wide = 1; return 0;
            case 4: return none.get();
            case 5: return missing.length;
            case 6: return missing[0];
            case 7: missing[0] = 1; return 0;
            case 8: return three[3];
            case 9: three[-1] = 1; return 0;
            case 10: return new int[-1].length;
            case 11: return new String[-1].length;
            case 12: return new int[0][-1].length;
            case 13: strings[0] = three; return 0;
            case 14: return ((String) (Object) three).length();
            case 15: throw null;
            case 16: synchronized (none) { return 0; }
            case 17: throw new Trouble(n);
            case 18: return none.hidden();
            case 19: return ((Comparable<String>) null).compareTo("");
            case 20: strings[1] = three; return 0;
            case 31: throw new AssertionError(n);
            case 32: throw new AssertionError("why");
            case 33: throw new AssertionError(5L);
            case 34: assert n < 0 : "off by default"; return 1;
            default: return ((String) (Object) none) == null ? 7 : 8;
        }
    }

    static int caught(byte n) {
        try {
            try { return raise(n); }
            catch (ArithmeticException | ClassCastException e) { return -1; }
            catch (IndexOutOfBoundsException e) { throw new IllegalStateException("again", e); }
        } catch (Trouble e) { return e.code * 100 + e.getMessage().length(); }
        catch (IllegalStateException e) { return e.getCause() instanceof ArrayIndexOutOfBoundsException ? -2 : -3; }
        catch (NullPointerException e) { return -4; }
    }

    static int cleanedUp(byte n, int[] log) {
        try { try { return raise(n); } finally { log[0] += 10; } } finally { log[0] *= 2; }
    }

    static int overridden(byte n) { try { return raise(n); } finally { if (n > 5) return 99; } }
    static int deep(byte n) { if (n <= 0) throw new Trouble(n); return 1 + deep((byte) (n - 1)); }
    static int stackIsDropped(byte n) { int x = 5; try { x = 1 + (2 + raise(n)); } catch (Throwable e) { x++; } return x; }

    static boolean sameObject(byte n) {
        Throwable first = null;
        try { try { raise(n); } catch (RuntimeException e) { first = e; throw e; } }
        catch (Throwable second) { return first == second; }
        return false;
    }

    static boolean wrapped(byte n) {
        Exception cause = new Exception();
        return new RuntimeException(cause).getCause() == cause && cause.getMessage() == null && cause.getCause() == null;
    }

    /** The second thread gets the monitors only if the exceptions released them. */
    static int released(byte n) throws InterruptedException {
        Faults lock = new Faults();
        try { lock.failLocked(n); } catch (ArithmeticException e) { lock.value++; }
        try { synchronized (lock) { raise(n); } } catch (Throwable e) { lock.value += 2; }
        Thread other = new Thread() { public synchronized void run() { synchronized (lock) { lock.value += 4; } } };
        other.join();
        other.start();
        other.join();
        if (n == 2) other.start();
        return lock.value;
    }

    static int stopped() throws InterruptedException {
        Thread idle = new Thread() { public void run() { while (true) {} } };
        idle.start();
        idle.stop();
        idle.join();
        return 1;
    }

    static int arrayKeepsItsMonitor(int[] cells) { synchronized (cells) { cells[0] = 1; } return cells[0]; }
}
