package up;

public class Top {
    int hidden() { return 1; }
    int reopened() { return 10; }

    public static class Middle extends Top { public int reopened() { return 20; } }

    static int sum() { Top top = new down.Bottom(); return top.hidden() + top.reopened(); }
}
