/** Class initialization. Each step adds a digit to the trace. */
class Startup {
    static long trace = 9;
    static final String NAME = "start";
    static Object nothing;

    static int note(int digit) { trace = trace * 10 + digit; return digit; }

    interface Plain { int A = note(1); }
    interface WithDefault { int B = note(2); default int f() { return 0; } }
    interface Lower extends WithDefault { int C = note(3); default int g() { return 0; } }
    static class Base { static int x = note(4); static int inherited() { return x; } }
    static class Derived extends Base implements Plain, Lower { static int y = note(5); static final int K = 77; }

    static class Ping { static int value = Pong.value + note(6); }
    static class Pong { static int value = Ping.value + note(7); }
    static class Parent { static int seen = Child.value + note(1); }
    static class Child extends Parent { static int value = note(2); }

    static class Broken { static int value = note(8) / (trace > 0 ? 0 : 1); }
    static class BrokenChild extends Broken { static int value = note(3); }
    static class Fatal { static int value; static { if (trace > 0) throw new AssertionError(); } }

    static long order(byte n) {
        switch (n) {
            case 0: new Derived(); new Derived(); break;
            case 1: note(Derived.inherited()); break;
            case 2: note(Derived.A); break;
            case 3: note(Lower.C); break;
            case 4: Derived.y = 0; note(Derived.y); break;
            case 5: Object o = new Derived[1]; note(Derived.K + (o instanceof Derived ? 1 : 0)); break;
            case 6: note(Ping.value); note(Pong.value); break;
            case 7: note(Child.value); note(Parent.seen); break;
            case 8: return Broken.value;
            case 9: return Fatal.value;
            case 10: try { note(Broken.value); } catch (ExceptionInInitializerError e) { note(0); } return Broken.value;
            case 11: try { note(BrokenChild.value); } catch (Error e) { note(0); } break;
            case 12: try { note(BrokenChild.value); } catch (Error e) { note(0); } return BrokenChild.value;
            default: note(nothing == null ? NAME.length() : 0);
        }
        return trace;
    }
}
