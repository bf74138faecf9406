/** Objects to pass to the library, chosen by number, and a way to show what comes back. */
class Samples {
    static Object object(int which) {
        switch (which) {
            case 0: return null;
            case 1: return "ab";
            case 2: return 7;
            case 3: return 1000;
            case 4: return 7L;
            case 5: return 'a';
            case 6: return true;
            case 7: return new StringBuilder("ab");
            case 8: return new int[] {1, 2, 3};
            case 9: return new long[] {4, 5, 6};
            case 10: return new String[] {"a", null, "c"};
            case 11: return new Object[] {"x", 2, "z"};
            default: return new Samples();
        }
    }

    static Object[] objects(int which) { return which % 3 == 0 ? null : (Object[]) object(9 + which % 3); }
    static CharSequence sequence(int which) { return (CharSequence) object(which % 3 == 2 ? 7 : which % 3); }

    static String show(Object x) {
        String parts = "";
        if (x instanceof int[]) for (int each : (int[]) x) parts += each + ",";
        else if (x instanceof long[]) for (long each : (long[]) x) parts += each + "L,";
        else if (x instanceof Object[]) for (Object each : (Object[]) x) parts += show(each) + ",";
        else if (x instanceof Double) return "" + (long) (double) (Double) x;
        else if (x instanceof Samples || x instanceof java.io.PrintStream) return "sample";
        else return new StringBuilder().append(x).toString();
        return (x instanceof String[] ? "strings " : "array ") + parts;
    }
}
